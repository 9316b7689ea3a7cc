package learner_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func departed(t *testing.T, departures simulate.Departures) (*schema.Table, *schema.Network) {
	t.Helper()
	return simulated(t, simulate.Settings{Players: 100, Games: 500, Degree: 4, Departures: departures, Seed: 900})
}

func treatments(result *learner.Result) string {
	var names []string
	for _, treatment := range result.Assessment.Treatments {
		names = append(names, treatment.Name)
	}
	return strings.Join(names, " ")
}

func TestEachDepartureIsFoundAndTreated(t *testing.T) {
	for departures, want := range map[simulate.Departures]string{
		0:                       "",
		simulate.CommonShocks:   "factors",
		simulate.RegionalShocks: "factors",
		simulate.WildGame:       "wild-games",
		simulate.GameUnits:      "game-units",
		simulate.MissingCode:    "codes",
		simulate.Lognormal:      "logarithms",
		simulate.Counts:         "logarithms factors",
		simulate.KnownCause:     "control",
		simulate.Memory | simulate.Trend | simulate.Cycle:              "trend cycles memory",
		simulate.GameUnits | simulate.MissingCode:                      "game-units wild-cells",
		simulate.Lognormal | simulate.Memory | simulate.RegionalShocks: "logarithms memory factors",
	} {
		table, truth := departed(t, departures)
		result := learned(t, table, learner.Settings{})
		if got := recovered(result, truth); got.f1 < 0.95 || math.Abs(got.betaRatio-1) > 0.15 || treatments(result) != want {
			t.Errorf("%v: %v after %q, want %q", departures, got, treatments(result), want)
		}
		// The benefits are those of the table as given.
		for _, e := range result.Network.Edges {
			floats.AddScaled(result.Network.Benefits[e.Source*500:][:500], result.Fit.Beta*e.Weight, table.Row(e.Target))
			floats.AddScaled(result.Network.Benefits[e.Target*500:][:500], result.Fit.Beta*e.Weight, table.Row(e.Source))
		}
		if !floats.EqualApprox(result.Network.Benefits, table.Actions, 1e-6) {
			t.Errorf("%v: the benefits are not (I - beta G) A", departures)
		}
	}
}

func TestDeparturesThatSimulateLacks(t *testing.T) {
	const k = 500
	random := rand.New(rand.NewPCG(1, 2))
	normals := make([]float64, 100*k)
	for place := range normals {
		normals[place] = random.NormFloat64()
	}
	for want, change := range map[string]func(i, game int, action float64) float64{
		// Sixteen small regions, whose members are far apart in the network.
		"groups": func(i, game int, action float64) float64 { return action + normals[i%16*k+game] },
		// A third of the players join late, and are 0 until then.
		"absences": func(i, game int, action float64) float64 {
			if i%3 == 0 && game < 20+2*i {
				return 0
			}
			return action + 5 + float64(i%7)
		},
		// Half of them join late, with gaps until then, under a common shock.
		"factors": func(i, game int, action float64) float64 {
			if i%2 == 0 && game < 3*i {
				return math.NaN()
			}
			return action + 2*normals[game]
		},
		"cycles":     func(i, game int, action float64) float64 { return action + 2*normals[i*k+game%52] },
		"logarithms": func(i, game int, action float64) float64 { return math.Exp(0.2*action + float64(i%5*game)/k) },
	} {
		table, truth := departed(t, 0)
		for cell, action := range table.Actions {
			table.Actions[cell] = change(cell/k, cell%k, action)
		}
		result := learned(t, table, learner.Settings{})
		if got := recovered(result, truth); got.f1 < 0.88 || !strings.Contains(treatments(result), want) {
			t.Errorf("%v after %q, want %q", got, treatments(result), want)
		}
	}
}

// Among 30 players, many faint ties predict held-out games as well as the games' depths do.
func TestAShockAmongFewPlayersIsPreferredToFaintTies(t *testing.T) {
	const tables = 4
	mean := 0.0
	for seed := range uint64(tables) {
		table, truth := simulated(t, simulate.Settings{Players: 30, Games: 200, Degree: 4, Departures: simulate.Counts, Seed: seed})
		mean += recovered(learned(t, table, learner.Settings{}), truth).f1 / tables
	}
	if mean < 0.85 {
		t.Errorf("the mean F1 is %.2f", mean)
	}
}

func TestSignedSkewGetsNormalScores(t *testing.T) {
	table, truth := departed(t, 0)
	for cell, action := range table.Actions {
		table.Actions[cell] = math.Exp(action) + action*action*action - 3
	}
	result := learned(t, table, learner.Settings{})
	if got := recovered(result, truth); !got.is(0.95) || treatments(result) != "normal-scores" || !result.Assessment.Treatments[0].Nonlinear {
		t.Errorf("%v after %+v", got, result.Assessment.Treatments)
	}
}

func TestAWeekdayPatternAndOwnMemoriesAreNoTies(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, change := range map[string]func(row []float64){
		"cycles": func(row []float64) {
			week := random.Perm(7)
			for game := range row {
				row[game] += float64(week[game%7])
			}
		},
		"memory": func(row []float64) {
			memory := 0.95 * float64(random.IntN(2))
			for game := range row[1:] {
				row[game+1] += memory * row[game]
			}
		},
	} {
		table, _ := simulated(t, simulate.Settings{Players: 60, Games: 400, Radius: new(0.0)})
		for i := range 60 {
			change(table.Row(i))
		}
		for _, settings := range []learner.Settings{{}, {Learner: learner.Independent, FDR: 0.1}} {
			if result := learned(t, table, settings); len(result.Network.Edges) > 2 || settings.Learner == "" && treatments(result) != name {
				t.Errorf("%s, learner %q: %d edges after %q", name, settings.Learner, len(result.Network.Edges), treatments(result))
			}
		}
	}
}

func TestUntreatedRunsWarnOfTheSame(t *testing.T) {
	for departures, want := range map[simulate.Departures]string{
		simulate.WildGame: "many times as large", simulate.MissingCode: "--na=99", simulate.Counts: "skewed", simulate.Cycle: "cycles",
	} {
		table, _ := departed(t, departures)
		for _, settings := range []learner.Settings{{NoTreatment: true}, {Learner: learner.Correlation}} {
			if result := learned(t, table, settings); !warned(result, want) || treatments(result) != "" {
				t.Errorf("%v, %+v: %q after %q", departures, settings, result.Warnings, treatments(result))
			}
		}
	}
}

func TestCopiesAndCorrelationMatricesAreNamed(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{})
	matrix, _ := simulated(t, simulate.Settings{Games: 20})
	for cell := range matrix.Actions {
		matrix.Actions[cell] = stat.Correlation(table.Row(cell/20), table.Row(cell%20), nil)
	}
	shares, _ := simulated(t, simulate.Settings{Departures: simulate.Lognormal})
	sums := make([]float64, 50)
	for i := range 20 {
		floats.Add(sums, shares.Row(i))
	}
	for i := range 20 {
		floats.Div(shares.Row(i), sums)
	}
	if result := learned(t, shares, learner.Settings{}); !warned(result, "shares of a whole") {
		t.Errorf("got %q", result.Warnings)
	}
	floats.ScaleTo(table.Row(6), 3, table.Row(1))
	for _, method := range []learner.Method{learner.Auto, learner.Independent} {
		settings := learner.Settings{Learner: method}
		if result := learned(t, table, settings); !warned(result, `copies of others, but for level and scale, which looks like the strongest of ties: "7" of "2";`) {
			t.Errorf("%s: %q", method, result.Warnings)
		}
		if result := learned(t, matrix, settings); !warned(result, "square and symmetric") {
			t.Errorf("%s: %q", method, result.Warnings)
		}
	}
}

// caused adds to a table the effects of a random control, in which players who are far apart in the network are alike.
func caused(table *schema.Table, by schema.Variation, categories int) {
	n, k, random := table.Players.Len(), table.Games.Len(), rand.New(rand.NewPCG(3, 4))
	draw := func(count int) []float64 {
		values := make([]float64, count)
		for place := range values {
			values[place] = 2 * random.NormFloat64()
		}
		return values
	}
	control := schema.Control{Name: "cause", VariesBy: by, Values: draw(map[schema.Variation]int{schema.ByCell: n * k, schema.ByGame: k, schema.ByPlayer: n}[by])}
	for cell := n / 2 * k; by == schema.ByCell && cell < n*k; cell++ {
		control.Values[cell] = control.Values[cell-n/2*k]
	}
	if categories > 0 {
		control.Categories = make([]string, categories)
		for place, v := range control.Values {
			control.Values[place] = float64(int(1000*math.Abs(v)) % categories)
		}
	}
	effects := draw(max(1, categories) * max(n, k))
	for cell := range table.Actions {
		i, game := cell/k, cell%k
		value, responder := control.Values[cell%len(control.Values)], 0
		switch by {
		case schema.ByGame:
			responder = i
		case schema.ByPlayer:
			value, responder = control.Values[i], game
		}
		if categories > 0 {
			table.Actions[cell] += effects[responder*categories+int(value)]
		} else {
			table.Actions[cell] += (2 + effects[responder]) * value
		}
	}
	table.Controls = append(table.Controls, control)
}

func TestControlsTakeOutKnownCauses(t *testing.T) {
	for _, by := range []schema.Variation{schema.ByCell, schema.ByGame, schema.ByPlayer} {
		for _, categories := range []int{0, 5, 20} {
			table, truth := departed(t, 0)
			caused(table, by, categories)
			// Without treatment, so that no search for factors does the control's work.
			result := learned(t, table, learner.Settings{NoTreatment: true})
			// In groups of five a tenth of the edges are lost with the groups' means, and their part of beta with them.
			if got := recovered(result, truth); got.f1 < 0.9 || math.Abs(got.betaRatio/got.recall-1) > 0.1 || treatments(result) != "control" {
				t.Errorf("by %s, %d categories: %v after %q", by, categories, got, treatments(result))
			}
			if got := ranking(t, learned(t, table, learner.Settings{Learner: learner.Independent}), truth.Edges); got.AveragePrecision < 0.85 {
				t.Errorf("by %s, %d categories: independent has an average precision of %g", by, categories, got.AveragePrecision)
			}
		}
	}
}

func TestAControlThatExplainsEverythingIsRefused(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{})
	for _, control := range []schema.Control{
		{Name: "total", VariesBy: schema.ByCell, Values: slices.Clone(table.Actions)},
		{Name: "day", VariesBy: schema.ByGame, Values: floats.Span(make([]float64, 50), 0, 49), Categories: table.Games.Text},
		{Name: "name", VariesBy: schema.ByPlayer, Values: floats.Span(make([]float64, 20), 0, 19), Categories: table.Players.Text},
	} {
		for place, v := range control.Values {
			if control.Categories != nil {
				control.Values[place] = math.Round(v)
			}
		}
		table.Controls = []schema.Control{control}
		_, err := learner.Learn(t.Context(), table, learner.Settings{})
		for _, err := range []error{err, learner.Check(table, learner.Settings{})} {
			if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), control.Name+" explains everything") {
				t.Errorf("%s: %v", control.Name, err)
			}
		}
	}
}
