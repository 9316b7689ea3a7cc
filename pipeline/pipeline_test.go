package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

func sampleTable() *schema.Table {
	return &schema.Table{
		Players:    schema.IDs{Text: []string{"1", "2", "34"}, Integer: true},
		Games:      schema.IDs{Text: []string{"a", "b", "c"}},
		Actions:    []float64{1, 2, 3, 4, math.NaN(), math.NaN(), 7, 8, 0.1},
		Properties: []schema.Property{{Name: "p", Values: []any{int64(math.MaxInt64), 2.0, nil}}, {Name: "q", Values: []any{"", false, "x\ny"}}},
		Warnings:   []string{"a warning"},
		ReadAt:     time.Date(2030, 1, 2, 3, 4, 5, 6, time.UTC),
	}
}

// sampleLog has all that a table can have besides a matrix. Player 2 acts only in game a.
func sampleLog() *schema.Table {
	table := sampleTable()
	table.Actions = nil
	table.Events = &schema.Cells{Starts: []int{0, 2, 3, 5}, Games: []int32{0, 2, 0, 1, 2}, Values: []float64{1, 2, 3, 4, 5}}
	table.Controls = []schema.Control{
		{Name: "region", VariesBy: schema.ByPlayer, Values: []float64{2, 0, 1}, Categories: []string{"east", "north", "west"}},
		{Name: "rain", VariesBy: schema.ByGame, Values: []float64{0.1, 0.2, 0.3}},
		{Name: "price", VariesBy: schema.ByCell, Values: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}},
	}
	table.KnownTies, table.PossibleTies = []schema.Edge{{Target: 1}}, []schema.Edge{{Target: 1}, {Target: 2}, {Source: 1, Target: 2}}
	return table
}

func TestTaskCarriesEventsControlsAndTies(t *testing.T) {
	want := sampleLog()
	want.KnownTies = []schema.Edge{}
	input, err := task{}.encode(want)
	if err != nil {
		t.Fatal(err)
	}
	if _, got, err := decodeTask(input); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, numbers, _ := bytes.Cut(input, []byte("\n")); len(numbers) != numberBytes(want) {
		t.Errorf("the numbers take %d bytes, and %d were expected", len(numbers), numberBytes(want))
	}
	for _, damaged := range [][]byte{input[:len(input)-1], append(input, 0)} {
		if _, _, err := decodeTask(damaged); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("a task of the wrong length gave %v", err)
		}
	}
}

func TestWindowCutsEventsControlsAndTies(t *testing.T) {
	table := sampleLog()
	got := windowOf(table, 1, 3)
	want := &schema.Table{
		Players: schema.IDs{Text: []string{"1", "34"}, Integer: true}, Games: schema.IDs{Text: []string{"b", "c"}},
		Events: &schema.Cells{Starts: []int{0, 1, 3}, Games: []int32{1, 0, 1}, Values: []float64{2, 4, 5}},
		Controls: []schema.Control{
			{Name: "region", VariesBy: schema.ByPlayer, Values: []float64{1, 0}, Categories: []string{"north", "west"}},
			{Name: "rain", VariesBy: schema.ByGame, Values: []float64{0.2, 0.3}},
			{Name: "price", VariesBy: schema.ByCell, Values: []float64{2, 3, 8, 9}},
		},
		KnownTies: []schema.Edge{}, PossibleTies: []schema.Edge{{Target: 1}},
		Properties: got.Properties, Warnings: got.Warnings, ReadAt: table.ReadAt,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v with %+v", got, got.Events)
	}
	if !reflect.DeepEqual(table, sampleLog()) {
		t.Error("cutting a window changed the table")
	}
}

func TestFingerprintFollowsWhatShapesTheResult(t *testing.T) {
	after := func(change func(*schema.Table, *Job)) string {
		table, job := sampleTable(), Job{}
		change(table, &job)
		sum, err := fingerprint(table, job.recipe(), nil)
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	base := after(func(*schema.Table, *Job) {})
	if base != after(func(table *schema.Table, job *Job) {
		table.ReadAt, table.Warnings, table.Actions[4] = time.Now(), nil, math.Float64frombits(0xFFF8000000000123)
		job.Target.Network, job.Settings.Threads, job.Keep, job.Out.Path = "other", 3, 2, "result"
	}) {
		t.Error("something that does not shape the result changed the fingerprint")
	}
	seen := map[string]string{base: "nothing"}
	for name, change := range map[string]func(*schema.Table, *Job){
		"an action's last bit": func(table *schema.Table, _ *Job) { table.Actions[8] = math.Nextafter(0.1, 1) },
		"where ids end":        func(table *schema.Table, _ *Job) { table.Players.Text = []string{"1", "23", "4"} },
		"the ids' type":        func(table *schema.Table, _ *Job) { table.Players.Integer = false },
		"a game":               func(table *schema.Table, _ *Job) { table.Games.Text[0] = "z" },
		"a property's name":    func(table *schema.Table, _ *Job) { table.Properties[0].Name = "r" },
		"a property's type":    func(table *schema.Table, _ *Job) { table.Properties[0].Values[1] = int64(2) },
		"a theta of zero":      func(_ *schema.Table, job *Job) { job.Settings.Theta1 = new(0.0) },
		"a control":            func(table *schema.Table, _ *Job) { table.Controls = sampleLog().Controls[:1] },
		"a control's value": func(table *schema.Table, _ *Job) {
			table.Controls = sampleLog().Controls[:1]
			table.Controls[0].Values[0] = 1
		},
		"a known tie":       func(table *schema.Table, _ *Job) { table.KnownTies = []schema.Edge{{Target: 1}} },
		"another known tie": func(table *schema.Table, _ *Job) { table.KnownTies = []schema.Edge{{Target: 2}} },
		"a possible tie":    func(table *schema.Table, _ *Job) { table.PossibleTies = []schema.Edge{{Target: 1}} },
		"no possible tie":   func(table *schema.Table, _ *Job) { table.PossibleTies = []schema.Edge{} },
		"a log":             func(table *schema.Table, _ *Job) { *table = *sampleLog() },
		"an event's player": func(table *schema.Table, _ *Job) { *table = *sampleLog(); table.Events.Starts[1] = 1 },
		"an event's game":   func(table *schema.Table, _ *Job) { *table = *sampleLog(); table.Events.Games[1] = 1 },
		"an event's amount": func(table *schema.Table, _ *Job) { *table = *sampleLog(); table.Events.Values[1] = 9 },
		"the clusters":      func(_ *schema.Table, job *Job) { job.Clusters = 2 },
		"the prefix":        func(_ *schema.Table, job *Job) { job.Target.PropertyPrefix = "x" },
	} {
		sum := after(change)
		if other, taken := seen[sum]; taken {
			t.Errorf("changing %s gives the fingerprint of changing %s", name, other)
		}
		seen[sum] = name
	}
}

func TestTaskCarriesTableAndJobExactly(t *testing.T) {
	job := Job{
		Settings: learner.Settings{Learner: learner.Homophilous, Beta: new(-0.1), Seed: new(uint64(math.MaxUint64)), MaxEdges: 9},
		Target:   neo4j.Target{Network: "n", PropertyPrefix: "x"}, Clusters: 2, Keep: 3, Force: true, AllowUnconverged: true,
	}
	want := sampleTable()
	input, err := New(Config{}).newBatch(job, Split{Window: 2}).taskFor(schema.Partition{Value: "v"}).encode(want)
	if err != nil {
		t.Fatal(err)
	}
	carried, got, err := decodeTask(input)
	if err != nil {
		t.Fatal(err)
	}
	if fmt.Sprint(got.Actions) != fmt.Sprint(want.Actions) {
		t.Errorf("the actions came back as %v", got.Actions)
	}
	got.Actions, want.Actions = nil, nil
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(carried.job(), job) || carried.Options.Split.Window != 2 || carried.Partition != "v" {
		t.Errorf("got %+v and %+v", got, carried)
	}

	if _, _, err := decodeTask(input[:len(input)-1]); !errors.Is(err, schema.ErrInvalid) {
		t.Errorf("a task cut short gave %v", err)
	}
	if _, _, err := decodeTask(bytes.Replace(input, []byte(`"beta"`), []byte(`"gamma"`), 1)); !errors.Is(err, schema.ErrTemporary) {
		t.Errorf("a setting of a later release gave %v", err)
	}
}

func TestWindows(t *testing.T) {
	for split, want := range map[Split][]int{
		{Window: 4}: {0, 4}, {Window: 4, Step: 3}: {0, 3, 6}, {Window: 10, Step: 1}: {0}, {Window: 2, Step: math.MaxInt}: {0},
	} {
		if got := split.windowStarts(10); !slices.Equal(got, want) {
			t.Errorf("%+v starts at %v, want %v", split, got, want)
		}
	}
	window := windowOf(sampleTable(), 1, 3)
	if !slices.Equal(window.Players.Text, []string{"1", "34"}) || !slices.Equal(window.Actions, []float64{2, 3, 8, 0.1}) ||
		!slices.Equal(window.Properties[1].Values, []any{"", "x\ny"}) || len(window.Warnings) != 2 {
		t.Errorf("a player with only gaps should be left out, with a warning: %+v", window)
	}
}

func TestFolderNamesAreDistinctAndStayInside(t *testing.T) {
	seen := map[string]bool{}
	for _, value := range []string{"", ".", "..", "../x", "a/b", "a%2Fb", `a\b`, "C:", "St. Gallen", "Zürich", "a.", "a ", "a", "%"} {
		name := folderName(value, "linux")
		if seen[name] || !filepath.IsLocal(name) || filepath.Base(name) != name || name == "." {
			t.Errorf("%q is in the folder %q", value, name)
		}
		seen[name] = true
	}
}

func TestFoldersSuitWindowsAndStayAsTheyAreElsewhere(t *testing.T) {
	for value, want := range map[string]string{
		"AUX": "%41UX", "con": "%63on", "Nul.txt": "%4Eul.txt", "COM1": "%43OM1", "lpt9 .a": "%6Cpt9 .a", "CONGO": "CONGO", "COM10": "COM10",
	} {
		if got, elsewhere := folderName(value, "windows"), folderName(value, "linux"); got != want || elsewhere != value {
			t.Errorf("%q is in %q on Windows, and in %q on Linux", value, got, elsewhere)
		}
	}
	for system, refused := range map[string]bool{"windows": true, "darwin": true, "linux": false} {
		partitions := []schema.Partition{{Value: "North"}, {Value: "east"}, {Value: "north"}}
		refuseSharedFolders(partitions, system)
		if partitions[0].Err != nil || partitions[1].Err != nil || (partitions[2].Err != nil) != refused {
			t.Errorf("on %s: %v", system, partitions)
		}
	}
}

func TestWindowsWarnOfAGuessedOrder(t *testing.T) {
	table := sampleTable()
	table.Warnings, table.GameOrderGuess = nil, "the games were sorted by name"
	for window, want := range []int{0, 1} {
		partitions, err := Split{Window: window}.read(t.Context(), Job{Source: FromTable(table)}, func(string) {})
		if err != nil || len(partitions[0].Table.Warnings) != want {
			t.Errorf("a window of %d gives %+v, %v", window, partitions, err)
		}
	}
}

func TestABatchIsRetriedIfAnyFailureMayPass(t *testing.T) {
	invalid, temporary, other := fault.Invalid("bad"), fault.Temporary("down"), errors.New("odd")
	for _, c := range []struct {
		errs               []error
		invalid, temporary bool
	}{
		{[]error{nil, invalid, invalid}, true, false},
		{[]error{invalid, temporary, other}, false, true},
		{[]error{other, invalid}, false, false},
	} {
		var outcomes []outcome
		for _, err := range c.errs {
			outcomes = append(outcomes, outcome{&schema.Run{}, err})
		}
		err := failures(outcomes)
		if err == nil || errors.Is(err, schema.ErrInvalid) != c.invalid || errors.Is(err, schema.ErrTemporary) != c.temporary {
			t.Errorf("%v add up to the wrong kind of error: %v", c.errs, err)
		}
	}
}
