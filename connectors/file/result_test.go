package file

import (
	"encoding/csv"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
	"github.com/graphlearn/graphlearn/schema"
)

// sampleNetwork is a chain of the players. Every number in it depends on the scale.
func sampleNetwork(players []string, scale float64) *schema.Network {
	network := &schema.Network{
		Players: schema.IDs{Text: players}, Games: schema.IDs{Text: []string{"10", "9"}, Integer: true}, Beta: scale,
		PlayerMeasures: []schema.Measure{{Name: schema.Strength}, {Name: schema.Community}},
		EdgeMeasures:   []schema.Measure{{Name: schema.QValue}},
		Properties:     []schema.Property{{Name: "=name"}, {Name: "size"}, {Name: "share"}, {Name: "urban"}},
	}
	for i, player := range players {
		x := scale * math.Pow(math.Pi, float64(i%50*4-40))
		network.Benefits = append(network.Benefits, x, -1/x)
		for m, value := range []float64{x, float64(i * 1_000_000)} {
			network.PlayerMeasures[m].Values = append(network.PlayerMeasures[m].Values, value)
		}
		for p, values := range [][]any{{player, "", nil, "12"}, {int64(math.MinInt64), nil}, {2.0, x}, {true, false, nil}} {
			network.Properties[p].Values = append(network.Properties[p].Values, values[i%len(values)])
		}
		if i > 0 {
			network.Edges = append(network.Edges, schema.Edge{Source: i - 1, Target: i, Weight: x})
			network.EdgeMeasures[0].Values = append(network.EdgeMeasures[0].Values, x/3)
		}
	}
	return network
}

func allFiles() ResultOptions {
	return ResultOptions{Score: func(i, j int) float64 { return float64(10*i + j) }, GraphML: true}
}

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

func names(t *testing.T, dir string) string {
	entries, err := os.ReadDir(dir)
	must(t, err)
	var all []string
	for _, entry := range entries {
		all = append(all, entry.Name())
	}
	return strings.Join(all, " ")
}

func wantNetwork(t *testing.T, dir string, want *schema.Network) {
	t.Helper()
	if got, _, err := ReadResult(dir); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestAResultComesBackAsItWas(t *testing.T) {
	dir, network := t.TempDir(), sampleNetwork(awkwardIDs, 0.5)
	run := &schema.Run{
		FormatVersion: 1, ID: "r1", Status: schema.Done, Players: len(awkwardIDs), Games: 2, Edges: len(network.Edges),
		Fit: schema.Fit{Beta: 0.5, Gap: 1e-11}, LearnedAt: time.Unix(1e9, 5).UTC(), Warnings: []string{"<w>"}, Seconds: map[string]float64{"read": 1},
	}
	must(t, WriteResult(dir, network, run, allFiles()))
	wantNetwork(t, dir, network)
	if _, got, _ := ReadResult(dir); !reflect.DeepEqual(got, run) {
		t.Errorf("got %+v, want %+v", got, run)
	}

	for _, name := range []string{edgesFile, benefitsFile, playersFile, scoresFile} {
		records, err := csv.NewReader(strings.NewReader(readFile(t, dir, name))).ReadAll()
		must(t, err)
		for _, field := range slices.Concat(records...) {
			if strings.IndexAny(field, "=+@\t") == 0 || field == "-2+3" {
				t.Errorf("%s has the formula %q", name, field)
			}
		}
		if n := len(awkwardIDs); name == scoresFile && (len(records) != 1+n*(n-1)/2 || records[n][2] != "12") {
			t.Errorf("scores.csv has %d rows, and row %d is %q", len(records), n, records[n])
		}
	}

	var graph struct {
		Nodes []struct {
			ID string `xml:"id,attr"`
		} `xml:"graph>node"`
		Edges []struct {
			Target string    `xml:"target,attr"`
			Data   []float64 `xml:"data"`
		} `xml:"graph>edge"`
	}
	must(t, xml.Unmarshal([]byte(readFile(t, dir, graphMLFile)), &graph))
	for i, e := range network.Edges {
		if id := awkwardIDs[e.Target]; graph.Nodes[e.Target].ID != id || graph.Edges[i].Target != id || graph.Edges[i].Data[0] != e.Weight {
			t.Errorf("GraphML has %+v for the edge to %q", graph.Edges[i], id)
		}
	}
}

func TestOnlyOurOwnFilesAreReplaced(t *testing.T) {
	dir, network := t.TempDir(), sampleNetwork([]string{"a", "b"}, 1)
	must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), nil, 0o600))
	must(t, WriteResult(dir, network, &schema.Run{}, allFiles()))
	must(t, WriteResult(dir, network, &schema.Run{}, ResultOptions{}))
	if got := names(t, dir); got != "benefits.csv edges.csv notes.txt players.csv run.json" {
		t.Errorf("the folder holds %s", got)
	}

	must(t, os.WriteFile(filepath.Join(dir, scoresFile), []byte("mine"), 0o600))
	must(t, WriteResult(dir, network, &schema.Run{}, ResultOptions{}))
	wantInvalid(t, WriteResult(dir, network, &schema.Run{}, allFiles()), scoresFile, "not from an earlier run")
	if readFile(t, dir, scoresFile) != "mine" {
		t.Error("someone else's scores.csv has changed")
	}

	must(t, CheckFolder(filepath.Join(dir, "new", "deeper")))
	wantInvalid(t, CheckFolder(filepath.Join(dir, "notes.txt", "sub")), "is a file")
	must(t, os.Remove(filepath.Join(dir, runFile)))
	wantInvalid(t, CheckFolder(dir), edgesFile)
	if got := names(t, dir); got != "benefits.csv edges.csv notes.txt players.csv scores.csv" {
		t.Errorf("after the checks the folder holds %s", got)
	}
}

func TestARefusedResultLeavesThePreviousOne(t *testing.T) {
	dir, previous := t.TempDir(), sampleNetwork([]string{"a", "b"}, 1)
	must(t, WriteResult(dir, previous, &schema.Run{}, ResultOptions{}))
	wantInvalid(t, WriteResult(dir, sampleNetwork([]string{"\x01", "b"}, 2), &schema.Run{}, allFiles()), "GraphML", `\x01`)
	wantInvalid(t, WriteResult(dir, &schema.Network{Players: schema.IDs{Text: make([]string, maxScorePlayers+1)}}, &schema.Run{}, allFiles()), "--scores", "10000")
	wantNetwork(t, dir, previous)
}

func TestAChangedFolderIsRefused(t *testing.T) {
	for _, c := range []struct{ file, old, changed, want string }{
		{runFile, `"formatVersion": 1`, `"formatVersion": 99`, "upgrade graphlearn"},
		{runFile, `"folder"`, `"other"`, "does not describe"},
		{runFile, `{`, `[`, "damaged"},
		{runFile, `"edges": 2`, `"edges": 3`, "2 rows"},
		{edgesFile, "a,b,", "a,z,", `"z" is not in players.csv`},
		{edgesFile, "b,c,", "a,b,", "out of order"},
		{benefitsFile, "b,10,", "b,11,", "line 4"},
		{benefitsFile, "a,10,", "a,10,x", "not a finite number"},
		{playersFile, "size", "height", `"size"`},
	} {
		dir := t.TempDir()
		must(t, WriteResult(dir, sampleNetwork([]string{"a", "b", "c"}, 1), &schema.Run{}, ResultOptions{}))
		must(t, os.WriteFile(filepath.Join(dir, c.file), []byte(strings.Replace(readFile(t, dir, c.file), c.old, c.changed, 1)), 0o600))
		_, _, err := ReadResult(dir)
		if wantInvalid(t, err, c.want); strings.Contains(c.want, "upgrade") {
			wantInvalid(t, CheckFolder(dir), c.want)
		}
	}
	_, _, err := ReadResult(t.TempDir())
	wantInvalid(t, err, "no run.json")
}

// The folder is set up as a kill would leave it after each of the commit's moves.
func TestACommitCutShortIsWhole(t *testing.T) {
	players := []string{"a", "b"}
	files := ResultOptions{}.files(false)
	for moved := range len(files) + 1 {
		dir, cut := t.TempDir(), sampleNetwork(players, 2)
		ready := filepath.Join(dir, readyDir)
		must(t, WriteResult(dir, sampleNetwork(players, 1), &schema.Run{}, allFiles()))
		must(t, WriteResult(ready, cut, &schema.Run{}, ResultOptions{}))
		for _, name := range files[:moved] {
			if name == runFile {
				must(t, os.Remove(filepath.Join(dir, scoresFile)))
				must(t, os.Remove(filepath.Join(dir, graphMLFile)))
			}
			must(t, os.Rename(filepath.Join(ready, name), filepath.Join(dir, name)))
		}
		wantNetwork(t, dir, cut)

		next := sampleNetwork(players, 3)
		must(t, WriteResult(dir, next, &schema.Run{}, ResultOptions{GraphML: true}))
		wantNetwork(t, dir, next)
		if got := names(t, dir); got != "benefits.csv edges.csv network.graphml players.csv run.json" {
			t.Errorf("after %d moves the folder holds %s", moved, got)
		}
	}
}

func TestWritersAndReadersMayOverlap(t *testing.T) {
	dir, players := t.TempDir(), []string{"a", "b", "c"}
	must(t, WriteResult(dir, sampleNetwork(players, 1), &schema.Run{}, ResultOptions{}))
	var group sync.WaitGroup
	for writer := range 3 {
		group.Go(func() {
			for range 5 {
				if err := WriteResult(dir, sampleNetwork(players, float64(writer+1)), &schema.Run{}, ResultOptions{}); err != nil {
					t.Error(err)
				}
				if got, _, err := ReadResult(dir); err != nil || !reflect.DeepEqual(got, sampleNetwork(players, got.Beta)) {
					t.Errorf("read a mix of two results: %v", err)
				}
			}
		})
	}
	group.Wait()
}

func TestTruth(t *testing.T) {
	path, players := filepath.Join(t.TempDir(), "truth.csv"), schema.IDs{Text: awkwardIDs}
	want := sampleNetwork(awkwardIDs, 1).Edges
	must(t, WriteTruth(path, players, want))
	if got, warnings, err := ReadTruth(path, players); err != nil || len(warnings) > 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %q, %v", got, warnings, err)
	}

	read := func(text string) ([]schema.Edge, []string, error) {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		return ReadTruth(path, schema.IDs{Text: []string{"a", "b", "c", "é"}})
	}
	got, warnings, err := read("\ufeffTies\r\nTarget;Source;Weight\r\nc;b;1,5\r\nb;c;2,5\r\na;b;0\r\na;a;1\r\na;z;1\r\n\r\nSource: a map\r\n")
	if err != nil || !reflect.DeepEqual(got, []schema.Edge{{Source: 1, Target: 2, Weight: 2.5}}) || len(warnings) != 4 {
		t.Errorf("got %v, %q, %v", got, warnings, err)
	}
	if got, _, err := read("source,target\ne\u0301,a\n"); err != nil || !reflect.DeepEqual(got, []schema.Edge{{Source: 0, Target: 3, Weight: 1}}) {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{
		"from,to\na,b\n": `"from", "to"`, "source,target\n": "no edges", "source,target\nA,B\n": "same ids",
		"source,target\na,\xe9\n": "save the file as UTF-8", "source,target\na,\nb,c\n": "line 2", "source,target,weight\na,b,x\n": "line 2",
	} {
		_, _, err := read(text)
		wantInvalid(t, err, want)
	}
}

func FuzzReadResult(f *testing.F) {
	dir, files := f.TempDir(), ResultOptions{}.files(false)
	must(f, WriteResult(dir, sampleNetwork([]string{"=a", "b", "c"}, 1), &schema.Run{}, ResultOptions{}))
	originals := make([]string, len(files))
	for i, name := range files {
		originals[i] = readFile(f, dir, name)
		for _, seed := range mutate.Seeds(100, originals[i]) {
			f.Add(uint8(i), seed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		at := int(which) % len(files)
		path := filepath.Join(dir, files[at])
		must(t, os.WriteFile(path, []byte(content), 0o600))
		network, run, err := ReadResult(dir)
		must(t, os.WriteFile(path, []byte(originals[at]), 0o600))
		if err != nil {
			wantInvalid(t, err, "")
		} else if len(network.Benefits) != network.Players.Len()*network.Games.Len() || len(network.Edges) != run.Edges {
			t.Fatalf("got %+v", network)
		}
	})
}
