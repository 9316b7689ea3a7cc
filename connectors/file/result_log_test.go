package file

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// sampleLog has all that format 2 adds. Its games are awkward and in no order, and nobody acted in the last.
func sampleLog() *schema.Network {
	network := sampleNetwork([]string{"=a", "b", "c"}, 1)
	network.Games, network.Benefits = schema.IDs{Text: []string{"z", `a,"b"`, "=1", "<unplayed>"}}, nil
	network.EventBenefits = &schema.Cells{Starts: []int{0, 2, 2, 4}, Games: []int32{1, 2, 0, 2}, Values: []float64{0.5, 0, -1, 3}}
	network.Edges[1].Weight, network.TopGames = -2, [][]int32{{2, 1}, nil}
	network.EdgeMeasures = []schema.Measure{
		{Name: schema.Probability, Values: []float64{1, 0.25}}, {Name: schema.SharedGames, Values: []float64{2, 0}}, {Name: schema.Known, Values: []float64{1, 0}},
	}
	return network
}

func TestALogsResultComesBackAsItWas(t *testing.T) {
	dir, network := t.TempDir(), sampleLog()
	assessment := schema.Assessment{
		ExpectedPrecision: new(0.0), ExpectedRecall: new(0.5), HiddenTies: &schema.HiddenTies{Ties: 3},
		Treatments: []schema.Treatment{{Name: "a", Description: "b", Nonlinear: true}}, Candidates: []schema.Candidate{{Name: "c", Chosen: true}},
	}
	must(t, WriteResult(dir, network, &schema.Run{Assessment: assessment}, allFiles()))
	wantNetwork(t, dir, network)
	if _, run, _ := ReadResult(dir); run.FormatVersion != 2 || !reflect.DeepEqual(run.Assessment, assessment) {
		t.Errorf("got %+v", run)
	}
	for name, want := range map[string]string{
		edgesFile:    `,1,2,true,"[""=1"",""a,\""b\""""]"` + "\nb,c,-2,0.25,0,false,[]\n",
		benefitsFile: "c,z,-1\nc,\"'=1\",3\n",
		graphMLFile:  `<data key="edge2">true</data><data key="topGames">[&#34;=1&#34;,`,
	} {
		if got := readFile(t, dir, name); !strings.Contains(got, want) {
			t.Errorf("%s lacks %s:\n%s", name, want, got)
		}
	}

	network.Edges, network.TopGames, network.EdgeMeasures = nil, [][]int32{}, []schema.Measure{{Name: schema.Probability}}
	must(t, WriteResult(dir, network, &schema.Run{}, allFiles()))
	wantNetwork(t, dir, network)

	must(t, WriteResult(dir, sampleNetwork([]string{"a", "b"}, 1), &schema.Run{}, ResultOptions{}))
	if _, run, _ := ReadResult(dir); run.FormatVersion != 1 || strings.Contains(names(t, dir), gamesFile) {
		t.Errorf("a plain result has format %d, and the files %s", run.FormatVersion, names(t, dir))
	}
}

func TestAChangedLogIsRefused(t *testing.T) {
	for _, c := range []struct{ file, old, changed, want string }{
		{runFile, `"benefitRows": 4`, `"benefitRows": 4000000000000`, "4 rows"},
		{gamesFile, "z\n", "y\n", `"z" is not in games.csv`},
		{benefitsFile, "c,z,", `c,"'=1",`, "out of order"},
		{edgesFile, "true", "yes", "neither true nor false"},
		{edgesFile, "[]", "[7]", `"7" is not one of the games`},
		{edgesFile, "[]", "z", "not a JSON array"},
	} {
		dir := t.TempDir()
		must(t, WriteResult(dir, sampleLog(), &schema.Run{}, ResultOptions{}))
		must(t, os.WriteFile(filepath.Join(dir, c.file), []byte(strings.Replace(readFile(t, dir, c.file), c.old, c.changed, 1)), 0o600))
		_, _, err := ReadResult(dir)
		wantInvalid(t, err, c.want)
	}
}

func TestLargeFilesAreTheSameOnAnyThreads(t *testing.T) {
	var players []string
	for i := range 800 {
		players = append(players, fmt.Sprint("p", i))
	}
	var want strings.Builder
	want.WriteString("source,target,score\n")
	for i := range players {
		for j := i + 1; j < len(players); j++ {
			fmt.Fprintf(&want, "p%d,p%d,%d\n", i, j, 10*i+j)
		}
	}
	for _, threads := range []int{1, 5} {
		dir := t.TempDir()
		must(t, WriteResult(dir, sampleNetwork(players, 1), &schema.Run{}, ResultOptions{Score: allFiles().Score, Threads: threads}))
		if readFile(t, dir, scoresFile) != want.String() {
			t.Errorf("scores.csv is wrong on %d threads", threads)
		}
	}
}

func TestATableIsWrittenWithItsControls(t *testing.T) {
	path, ids := filepath.Join(t.TempDir(), "t.csv"), schema.IDs{Text: []string{"a", "b"}}
	must(t, WriteTable(path, &schema.Table{Players: ids, Games: ids, Actions: []float64{1, 2, 3, 4}, Controls: []schema.Control{
		{Name: "price", VariesBy: schema.ByCell, Values: []float64{5, 6, 7, 8}},
		{Name: "rain", VariesBy: schema.ByGame, Values: []float64{0, 9}},
		{Name: "region", VariesBy: schema.ByPlayer, Values: []float64{1, 0}, Categories: []string{"N", "S"}},
	}}, "action"))
	if got := readFile(t, path); got != "player,game,action,price,rain,region\na,a,1,5,0,S\na,b,2,6,9,S\nb,a,3,7,0,N\nb,b,4,8,9,N\n" {
		t.Errorf("got %s", got)
	}
}

func TestTies(t *testing.T) {
	dir := t.TempDir()
	read := func(path string) (rows []string, err error) {
		err = Ties{Path: path}.ReadTies(t.Context(), func(source, target string) error {
			rows = append(rows, source+" "+target)
			return nil
		})
		return rows, err
	}
	path := filepath.Join(dir, edgesFile)
	for text, want := range map[string]string{
		"Target;Source;weight\r\nb;a;0,0\r\nc;a;strong\r\nd;a;-1\r\n": "[a c a d]",
		"source,target\n'=1,a\nb,c\n":                                 "[b c =1 a]",
		"source,target\n'=1,a\n=2,c\n":                                "[=2 c '=1 a]",
	} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		if got, err := read(path); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	enough := errors.New("enough")
	if err := (Ties{Path: path}).ReadTies(t.Context(), func(_, _ string) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("got %v", err)
	}

	network, learned := sampleLog(), filepath.Join(dir, "out", edgesFile)
	must(t, WriteResult(filepath.Dir(learned), network, &schema.Run{}, ResultOptions{}))
	_, err := read(learned)
	wantInvalid(t, err, "evidence for itself")
	if link := filepath.Join(dir, "link.csv"); os.Symlink(learned, link) == nil {
		_, err = read(link)
		wantInvalid(t, err, "evidence for itself")
	}
	if got, _, err := ReadTruth(learned, network.Players); err != nil || !reflect.DeepEqual(got, network.Edges) {
		t.Errorf("as the truth it gives %v, %v", got, err)
	}
}
