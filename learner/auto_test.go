package learner_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/internal/testenv"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

var graphModels = []simulate.Graph{simulate.ErdosRenyi, simulate.WattsStrogatz, simulate.BarabasiAlbert}

func simulated(t *testing.T, s simulate.Settings) (*schema.Table, *schema.Network) {
	t.Helper()
	table, truth, err := simulate.Play(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return table, truth
}

func learned(t *testing.T, table *schema.Table, s learner.Settings) *learner.Result {
	t.Helper()
	result, err := learner.Learn(t.Context(), table, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func ranking(t *testing.T, result *learner.Result, truth []schema.Edge) evaluate.Ranking {
	t.Helper()
	r, err := evaluate.Rank(t.Context(), result.Network.Players.Len(), truth, result.Score)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func warned(result *learner.Result, words string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), words)
}

func TestAutoKeepsUpWithAlgorithm1Tuned(t *testing.T) {
	var auto, tuned []float64
	for _, benefits := range []simulate.Benefits{simulate.Independent, simulate.Homophilous} {
		for _, graph := range graphModels {
			for _, radius := range []float64{0.3, 0.6, 0.9} {
				const seeds = 5
				byTheta := make([]float64, 3)
				for seed := range uint64(seeds) {
					table, truth := simulated(t, simulate.Settings{Graph: graph, Radius: &radius, Benefits: benefits, Seed: 900 + seed})
					auto = append(auto, ranking(t, learned(t, table, learner.Settings{}), truth.Edges).AUC)
					for which, theta1 := range []float64{0.001, 0.01, 0.1} {
						paper := learner.Settings{Normalize: learner.None, Beta: &truth.Beta, Theta1: &theta1}
						byTheta[which] += ranking(t, learned(t, table, paper), truth.Edges).AUC / seeds
					}
				}
				tuned = append(tuned, slices.Max(byTheta))
			}
		}
	}
	if stat.Mean(auto, nil) < stat.Mean(tuned, nil)-0.01 {
		t.Errorf("auto has a mean AUC of %g, and Algorithm 1 of %g", stat.Mean(auto, nil), stat.Mean(tuned, nil))
	}
}

func TestAutoIsNotBehindCorrelationOnRealTables(t *testing.T) {
	for _, name := range []string{"us-state-income", "swiss-cantons", "swiss-municipalities", "india-villages/01"} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join("..", "data", name)
			if name != "us-state-income" {
				dir = testenv.Data(t, name)
			}
			table, err := file.Source{Path: filepath.Join(dir, "actions.csv")}.Read(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			truth, _, err := file.ReadTruth(filepath.Join(dir, "truth.csv"), table.Players)
			if err != nil {
				t.Fatal(err)
			}
			auto := ranking(t, learned(t, table, learner.Settings{}), truth).AveragePrecision
			for _, how := range []learner.Normalization{learner.None, learner.Standard} {
				if rival := ranking(t, learned(t, table, learner.Settings{Learner: learner.Correlation, Normalize: how}), truth).AveragePrecision; auto < rival-1e-6 {
					t.Errorf("average precision %g, and correlation (%s) has %g", auto, how, rival)
				}
			}
		})
	}
}

func TestAutoSaysWhatItChose(t *testing.T) {
	shock := func(table *schema.Table) {
		for cell := range table.Actions {
			table.Actions[cell] += 5 * math.Sin(float64(cell%50*(cell%50)))
		}
	}
	twins := func(table *schema.Table) { copy(table.Actions[:4*50], table.Actions[4*50:]) }
	for _, c := range []struct {
		players            int
		change             func(*schema.Table)
		settings           learner.Settings
		learner, normalize string
	}{
		{20, nil, learner.Settings{}, "likelihood", "players"},
		{20, shock, learner.Settings{}, "likelihood", "factor"},
		{20, twins, learner.Settings{}, "correlation", "players"},
		{600, shock, learner.Settings{}, "independent", "factor"},
		{3, nil, learner.Settings{}, "independent", "standard"},
		{20, nil, learner.Settings{Learner: learner.Auto, Normalize: learner.None}, "likelihood", "none"},
		{20, nil, learner.Settings{Learner: learner.Auto, Beta: new(0.3)}, "independent", "players"},
	} {
		table, _ := simulated(t, simulate.Settings{Players: c.players})
		if c.change != nil {
			c.change(table)
		}
		if fit := learned(t, table, c.settings).Fit; fit.Learner != c.learner || fit.Normalize != c.normalize || !strings.HasPrefix(fit.Choice, c.learner) {
			t.Errorf("want %s and %s, got %+v", c.learner, c.normalize, fit)
		}
	}
}

func TestAThetaMeansThePapersLearner(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{})
	want := learned(t, table, learner.Settings{Learner: learner.Independent, Theta1: new(0.1)})
	for _, method := range []learner.Method{"", learner.Auto} {
		if got := learned(t, table, learner.Settings{Learner: method, Theta1: new(0.1)}); got.Fit != want.Fit {
			t.Errorf("learner %q: got %+v, want %+v", method, got.Fit, want.Fit)
		}
	}
}

func TestAutoBetaFindsSignAndSize(t *testing.T) {
	for _, radius := range []float64{0.6, -0.6} {
		wrong, ratios := 0, []float64{}
		for seed := range uint64(60) {
			table, truth := simulated(t, simulate.Settings{Graph: graphModels[seed%3], Radius: &radius, Seed: 900 + seed})
			ratio := learned(t, table, learner.Settings{AutoBeta: true}).Fit.Beta / truth.Beta
			if ratios = append(ratios, ratio); ratio < 0 {
				wrong++
			}
		}
		if mean := stat.Mean(ratios, nil); wrong > 3 || math.Abs(mean-1) > 0.2 {
			t.Errorf("radius %g: %d wrong signs in 60, and beta is %g of the true one", radius, wrong, mean)
		}
	}
}

func TestCentredGamesDoNotPassForSubstitutes(t *testing.T) {
	for _, radius := range []float64{0.6, 0} {
		table, _ := simulated(t, simulate.Settings{Games: 200, Radius: &radius})
		sums := make([]float64, 200)
		for i := range 20 {
			floats.Add(sums, table.Row(i))
		}
		for i := range 20 {
			floats.AddScaled(table.Row(i), -1.0/20, sums)
		}
		result := learned(t, table, learner.Settings{AutoBeta: true})
		if weak := warned(result, "sign of beta is weak"); weak != (radius == 0) || !weak && result.Fit.Beta < 0 {
			t.Errorf("radius %g: beta %g, warnings %q", radius, result.Fit.Beta, result.Warnings)
		}
	}
}

func TestResultIgnoresThreadsAndUnits(t *testing.T) {
	for _, c := range []struct {
		players  int
		missing  float64
		settings learner.Settings
	}{
		{300, 0, learner.Settings{}},
		{3000, 0, learner.Settings{FDR: 0.5}},
		{40, 0.1, learner.Settings{Bootstrap: 3}},
		{60, 0, learner.Settings{Learner: learner.Glasso}},
		{200, 0, learner.Settings{Learner: learner.Correlation}},
	} {
		table, _ := simulated(t, simulate.Settings{Players: c.players, Radius: new(0.8), Gaps: c.missing})
		one, many := c.settings, c.settings
		one.Threads, many.Threads = 1, 5
		want, got := learned(t, table, one), learned(t, table, many)
		if len(want.Network.Edges) == 0 || !reflect.DeepEqual(got.Network, want.Network) || got.Fit != want.Fit {
			t.Errorf("%+v: the threads change the result: %+v and %+v", c, got.Fit, want.Fit)
		}
		for _, factor := range []float64{1e-12, 1e24} {
			floats.Scale(factor, table.Actions)
			if scaled := learned(t, table, c.settings); !slices.EqualFunc(scaled.Network.Edges, want.Network.Edges, func(a, b schema.Edge) bool {
				return a.Source == b.Source && a.Target == b.Target && math.Abs(a.Weight-b.Weight) < 1e-6
			}) || scaled.Fit.Signal != want.Fit.Signal {
				t.Errorf("%+v: the units change the result: %+v and %+v", c, scaled.Fit, want.Fit)
			}
		}
	}
}

// Tiny tables of few values reach every corner: twins, constant players, empty rows and columns.
func TestOddTablesGiveAValidNetworkOrAClearError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	methods := []learner.Method{learner.Auto, learner.Auto, learner.Independent, learner.Likelihood, learner.Glasso, learner.Correlation}
	for trial := range 1200 {
		table, _ := simulated(t, simulate.Settings{Players: 3 + random.IntN(8), Games: 1 + random.IntN(12)})
		zeros, gaps := random.Float64(), float64(random.IntN(3))*0.2*random.Float64()
		for cell, action := range table.Actions {
			if table.Actions[cell] = math.Round(action); random.Float64() < zeros {
				table.Actions[cell] = 0
			}
			if random.Float64() < gaps {
				table.Actions[cell] = math.NaN()
			}
		}
		s := learner.Settings{
			Learner: methods[trial%len(methods)], AutoBeta: random.IntN(2) == 0, FDR: float64(random.IntN(2)), Bootstrap: random.IntN(2),
			Normalize: []learner.Normalization{"", "", learner.None, learner.Players, learner.Factor}[random.IntN(5)],
			Degree:    float64(random.IntN(4) / 3),
		}
		result, err := learner.Learn(t.Context(), table, s)
		if err != nil {
			if !errors.Is(err, schema.ErrInvalid) {
				t.Errorf("trial %d, %+v: %v", trial, s, err)
			}
			continue
		}
		fit, volume := result.Fit, 0.0
		for _, e := range result.Network.Edges {
			volume += 2 * e.Weight
		}
		sum := fit.Beta + fit.Objective + fit.Gap + fit.SpectralRadius + fit.Signal + fit.BeyondChance + floats.Sum(result.Network.Benefits) + result.Score(0, 1)
		for _, measure := range result.Network.EdgeMeasures {
			sum += floats.Sum(measure.Values)
		}
		if math.IsNaN(sum) || math.IsInf(sum, 0) || !fit.Converged || !(math.Abs(volume-math.Round(volume)) < 1e-6) {
			t.Errorf("trial %d, %+v on %d players: volume %g, %+v", trial, s, table.Players.Len(), volume, fit)
		}
	}
}
