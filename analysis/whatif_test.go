package analysis

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/schema"
)

// denseGini is the definition: the mean absolute difference over twice the mean.
func denseGini(payoffs []float64) float64 {
	differences := 0.0
	for _, p := range payoffs {
		for _, q := range payoffs {
			differences += math.Abs(p - q)
		}
	}
	return differences / (2 * float64(len(payoffs)) * floats.Sum(payoffs))
}

func TestWhatIfMatchesSolvingTheChangedGame(t *testing.T) {
	const n, k, gone = 12, 3, 5
	for seed, radius := range []float64{0.7, -0.7, 0} {
		network := randomGame(uint64(seed), n, k, 4, radius)
		id := network.Players.Text
		untouched := randomGame(uint64(seed), n, k, 4, radius)
		cut := network.Edges[0]
		got, err := WhatIf(t.Context(), network, Scenario{
			Benefits:      []BenefitChange{{Player: id[2], Amount: 1.5}, {Player: id[3], Amount: 9}, {Player: id[3], Amount: -2, Set: true}},
			RemoveTies:    []Tie{{Source: id[cut.Target], Target: id[cut.Source]}},
			AddTies:       []Tie{{id[n-1], id[n-2], 0.25}, {id[n-2], id[n-1], 0.5}},
			RemovePlayers: []string{id[gone]},
		}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		changed := without(network, gone)
		changed.Edges = append(changed.Edges[1:], schema.Edge{Source: n - 2, Target: n - 1, Weight: 0.75})
		for game := range k {
			changed.Benefits[2*k+game] += 1.5
			changed.Benefits[3*k+game] = -2
		}
		before, after := denseActions(t, network).RawMatrix().Data, denseActions(t, changed).RawMatrix().Data
		for c := range after {
			wantClose(t, "an action before", got.Before.Actions[c], before[c], 1e-11)
			wantClose(t, "an action after", got.After.Actions[c], after[c], 1e-11)
		}
		for i := range n {
			wantClose(t, "a movement", got.Movement[i], floats.Distance(before[i*k:(i+1)*k], after[i*k:(i+1)*k], 2)/math.Sqrt(k), 1e-11)
		}
		payoffs := densePayoffs(t, changed)
		wantClose(t, "total action", got.After.TotalAction, floats.Sum(after)/k, 1e-11)
		wantClose(t, "total payoff", got.After.TotalPayoff, floats.Sum(payoffs), 1e-11)
		wantClose(t, "Gini", got.After.Gini, denseGini(slices.Delete(payoffs, gone, gone+1)), 1e-11)
		wantClose(t, "the radius", got.After.SpectralRadius, denseRadius(changed), 1e-9)
		if !slices.Equal(network.Edges, untouched.Edges) || !slices.Equal(network.Benefits, untouched.Benefits) {
			t.Error("the caller's network was changed")
		}
	}
}

func TestWithNoChangeNobodyMoves(t *testing.T) {
	got, err := WhatIf(t.Context(), randomGame(1, 20, 4, 4, 0.8), Scenario{}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Before.Actions, got.After.Actions) || floats.Max(got.Movement) != 0 {
		t.Errorf("movements %v", got.Movement)
	}
}

func TestWhatIfRefusesWhatMakesNoSense(t *testing.T) {
	const a, b, alone = "p00000", "p00001", "p00009"
	for want, scenario := range map[string]Scenario{
		`no player "nobody"`:       {RemovePlayers: []string{"nobody"}},
		`did you mean "p00001"`:    {RemovePlayers: []string{"P00001 "}},
		"both removed and changed": {RemovePlayers: []string{a}, Benefits: []BenefitChange{{Player: a}}},
		"named twice":              {AddTies: []Tie{{a, a, 1}}},
		"no tie to remove":         {RemoveTies: []Tie{{Source: a, Target: alone}}},
		"weight is -Inf":           {AddTies: []Tie{{a, b, math.Inf(-1)}}},
		"is NaN":                   {Benefits: []BenefitChange{{Player: a, Amount: math.NaN()}}},
		"must stay below 1":        {AddTies: []Tie{{a, b, 100}}},
	} {
		_, err := WhatIf(t.Context(), randomGame(1, 10, 2, 4, -0.5), scenario, Options{})
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNothingIsPredictedFromAnUnstableGame(t *testing.T) {
	network := randomGame(1, 10, 2, 4, -1.1)
	_, whatIf := WhatIf(t.Context(), network, Scenario{}, Options{})
	_, budget := TargetBudget(t.Context(), network, 1, Options{})
	_, equality := TargetEquality(t.Context(), network, 1, 0, Options{})
	for _, err := range []error{whatIf, budget, equality} {
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), "spectral radius is 1.1") {
			t.Errorf("got %v", err)
		}
	}
}
