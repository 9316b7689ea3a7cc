package learner_test

import (
	"cmp"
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
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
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

// leadOverCorrelation is auto's average precision on a real table, less the better correlation's.
func leadOverCorrelation(t *testing.T, dirs ...string) float64 {
	t.Helper()
	rivals := []learner.Settings{{}, {Learner: learner.Correlation, Normalize: learner.None}, {Learner: learner.Correlation}}
	means := make([]float64, len(rivals))
	for _, dir := range dirs {
		table, err := file.Source{Path: filepath.Join(dir, "actions.csv")}.Read(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		truth, _, err := file.ReadTruth(filepath.Join(dir, "truth.csv"), table.Players)
		if err != nil {
			t.Fatal(err)
		}
		for which, settings := range rivals {
			means[which] += ranking(t, learned(t, table, settings), truth).AveragePrecision / float64(len(dirs))
		}
	}
	return means[0] - slices.Max(means[1:])
}

func TestAutoIsAheadOfCorrelationOnTheUSAndSwissTables(t *testing.T) {
	for _, name := range []string{"us-state-income", "swiss-cantons", "swiss-municipalities"} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join("..", "data", name)
			if name != "us-state-income" {
				dir = datasets.Path(t, name)
			}
			if lead := leadOverCorrelation(t, dir); lead < 0.02 {
				t.Errorf("the lead in average precision is %g", lead)
			}
		})
	}
}

// Level means equal to three decimals. In the fourth, auto is behind.
func TestAutoIsLevelWithCorrelationOnTheVillages(t *testing.T) {
	dirs, err := filepath.Glob(filepath.Join(datasets.Path(t, "india-villages"), "[0-9][0-9]"))
	if err != nil || len(dirs) != 12 {
		t.Fatal(dirs, err)
	}
	if lead := leadOverCorrelation(t, dirs...); lead < -0.0005 {
		t.Errorf("the lead in average precision is %g", lead)
	}
}

// addShock moves all players alike in each game, by up to size.
func addShock(table *schema.Table, size float64) {
	for cell := range table.Actions {
		game := cell % table.Games.Len()
		table.Actions[cell] += size * math.Sin(float64(game*game))
	}
}

func TestAutoSaysWhatItChose(t *testing.T) {
	for _, c := range []struct {
		games              int
		shock              float64
		settings           learner.Settings
		learner, normalize string
		candidates         int
	}{
		{200, 0, learner.Settings{}, "auto", "players", 2},
		{200, 5, learner.Settings{}, "auto", "factor", 4},
		{200, 5, learner.Settings{Signs: learner.Complements}, "auto", "factor", 2},
		{200, 5, learner.Settings{NoTreatment: true}, "auto", "players", 2},
		{200, 5, learner.Settings{Learner: learner.Auto, Normalize: learner.Players}, "auto", "players", 2},
		{200, 0, learner.Settings{Learner: learner.Auto, Degree: 3}, "independent", "standard", 0},
		{200, 0, learner.Settings{Learner: learner.Auto, Beta: new(0.3)}, "independent", "players", 0},
		{200, 5, learner.Settings{Learner: learner.Auto, Beta: new(0.3)}, "independent", "factor", 0},
		{6, 0, learner.Settings{}, "independent", "standard", 0},
	} {
		table, _ := simulated(t, simulate.Settings{Players: 60, Games: c.games})
		addShock(table, c.shock)
		result := learned(t, table, c.settings)
		fit, candidates := result.Fit, result.Assessment.Candidates
		if fit.Learner != c.learner || fit.Normalize != c.normalize || fit.Choice == "" || len(candidates) != c.candidates {
			t.Errorf("%+v: got %+v and %+v", c, fit, candidates)
		}
		if len(candidates) > 0 && !slices.MaxFunc(candidates, func(a, b schema.Candidate) int { return cmp.Compare(a.Score, b.Score) }).Chosen {
			t.Errorf("%+v: the best was not chosen of %+v", c, candidates)
		}
	}
}

func TestHeldOutGamesTellAShockFromANetwork(t *testing.T) {
	for _, players := range []int{200, 1000} {
		for want, spread := range map[string]float64{"players": 0, "factor": 1} {
			table, _ := simulated(t, simulate.Settings{Players: players, Games: 100, Seed: 900})
			addShock(table, spread)
			if fit := learned(t, table, learner.Settings{}).Fit; fit.Normalize != want {
				t.Errorf("%d players, a shock of %g: chose %s", players, spread, fit.Choice)
			}
		}
	}
}

func TestAutoWarnsWhereAShockWouldDoAsWell(t *testing.T) {
	warnings := func(shock float64) (count int) {
		for seed := range uint64(10) {
			table, _ := simulated(t, simulate.Settings{Games: 100, Seed: 900 + seed})
			addShock(table, shock)
			if result := learned(t, table, learner.Settings{}); result.Fit.Normalize == "factor" || warned(result, "a shock common to all") {
				count++
			}
		}
		return count
	}
	if without, with := warnings(0), warnings(2); without > 1 || with < 9 {
		t.Errorf("of 10 tables, a shock was taken out or warned of in %d that had none, and in %d that had one", without, with)
	}
}

func TestAutoPassesOverPlayersAndGamesOfZeros(t *testing.T) {
	table, truth := simulated(t, simulate.Settings{Players: 30, Games: 400})
	padded, _ := simulated(t, simulate.Settings{Players: 60, Games: 500})
	clear(padded.Actions)
	for i := range 30 {
		copy(padded.Row(i), table.Row(i))
	}
	if result := learned(t, padded, learner.Settings{}); recovered(result, truth).f1 < 0.9 || !warned(result, "never varies") {
		t.Errorf("got %+v and %q", recovered(result, truth), result.Warnings)
	}
}

func TestAutoConvergesAmongCopies(t *testing.T) {
	for _, players := range []int{8, 40} {
		for _, kinds := range []int{1, 2, 3, players / 2, players - 1} {
			for _, games := range []int{8, 60, 3000} {
				for _, noise := range []float64{0, 1e-4} {
					table, _ := simulated(t, simulate.Settings{Players: players, Games: games})
					for i := kinds; i < players; i++ {
						floats.AddScaledTo(table.Row(i), table.Row(i%kinds), noise, table.Row(i))
					}
					result, err := learner.Learn(t.Context(), table, learner.Settings{})
					if kinds == 1 && errors.Is(err, schema.ErrInvalid) {
						continue // nobody varies but with everyone
					}
					if err != nil || !result.Fit.Converged || result.Fit.SpectralRadius >= 1 {
						t.Errorf("%d players of %d kinds, %d games, noise %g: %v, %+v", players, kinds, games, noise, err, result)
					}
				}
			}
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
