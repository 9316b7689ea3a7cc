package verdict

import (
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func soundRun() *schema.Run {
	return &schema.Run{
		Players: 1200, Games: 400, Edges: 2000, Fit: schema.Fit{Converged: true, Signal: 30, Beta: 0.5},
		Assessment: schema.Assessment{ExpectedPrecision: new(0.97), ExpectedRecall: new(0.93)},
	}
}

func TestVerdictOfARunWithEverything(t *testing.T) {
	run := soundRun()
	run.Events, run.KnownTies, run.PossibleTies, run.BetaStandardError = 50_000, 1500, 9000, new(0.05)
	run.Treatments = []schema.Treatment{{Description: "took out 2 common shocks"}}
	run.HiddenTies = &schema.HiddenTies{Combined: 0.5, ActionsAlone: 0.25, GraphAlone: 0.125}
	want := []string{
		"Read a log of 50,000 actions by 1,200 players in 400 games, with 1,500 known ties and 9,000 possible ties.",
		"Took out 2 common shocks.",
		"Found 2,000 edges: the 1,500 known ties and 500 new ones. If the model holds, about 440 of the new ones (88%) are real, and the network has 93% of all real ties.",
		"Beta, the strength of influence, is 0.5, give or take 0.098 (95% interval).",
		"Known ties that were hidden as a test were found again with an average precision of 0.5, against 0.25 from the actions alone and 0.12 from the known ties alone. Real ties that are not listed count as mistakes there.",
		"More games would add little. To see how well the model fits, test it on ties that you know with graphlearn evaluate --truth.",
	}
	if v := Of(run); !slices.Equal(v.Lines(), want) || v.Doubtful {
		t.Errorf("got:\n%s", strings.Join(v.Lines(), "\n"))
	}
}

func TestAdviceFitsWhatIsWrong(t *testing.T) {
	for _, c := range []struct {
		change   func(*schema.Run)
		words    string
		doubtful bool
	}{
		{func(r *schema.Run) { r.Signal = 1 }, "add games, or give the ties", true},
		{func(r *schema.Run) { r.Edges, r.Window = 0, &schema.Window{} }, "longer --window", true},
		{func(r *schema.Run) { r.Warnings = []string{"weak signal: under 10%"} }, "add games", true},
		{func(r *schema.Run) { r.Converged = false }, "--max-iterations", false},
		{func(r *schema.Run) { r.Warnings = []string{"ties of the other sign: try --signs mixed"} }, "add --signs mixed", false},
		{func(r *schema.Run) { r.Assessment = schema.Assessment{} }, "leave out --learner", false},
		{func(r *schema.Run) { r.ExpectedRecall, r.PossibleTies = new(0.5), 9 }, "add games.", false},
		{func(r *schema.Run) { r.ExpectedRecall, r.KnownTies, r.Events = new(0.5), 9, 9 }, "of the log, or list more known ties", false},
		{func(r *schema.Run) { r.ExpectedPrecision = new(0.6) }, "--min-probability", false},
	} {
		run := soundRun()
		c.change(run)
		if v := Of(run); !strings.Contains(v.Advice, c.words) || v.Doubtful != c.doubtful {
			t.Errorf("want %q and doubt %t in %+v", c.words, c.doubtful, v)
		}
	}
}

func TestVerdictOfABatch(t *testing.T) {
	runs := []*schema.Run{soundRun(), soundRun(), soundRun()}
	runs[1].Signal, runs[1].ExpectedPrecision, runs[2].Edges = 0, new(0.03), 0
	got := strings.Join(OfBatch(runs).Lines(), " ")
	for _, words := range []string{"Read 3 tables", "4,000 edges in all, of which about 2,000", "Do not rely on 2 of", "add games"} {
		if !strings.Contains(got, words) {
			t.Errorf("want %q in: %s", words, got)
		}
	}
}

func TestKnownTiesAloneAreNoFinding(t *testing.T) {
	run := soundRun()
	run.KnownTies = run.Edges
	if got := Of(run).Found; !slices.Equal(got, []string{"Found no edge beyond the known ties."}) {
		t.Errorf("got %q", got)
	}
}
