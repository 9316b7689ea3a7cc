package analysis

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

// asLog gives a game sparse actions, in about a share of the cells and none for player 3. It returns
// the game with all its benefits, the same as a log's network, and the log.
func asLog(network *schema.Network, share float64) (dense, sparse *schema.Network, events *schema.Cells) {
	n, k, random := network.Players.Len(), network.Games.Len(), rand.New(rand.NewPCG(5, 5))
	actions, events := mat.NewDense(n, k, nil), &schema.Cells{Starts: []int{0}}
	for i := range n {
		activity := 2 * share * random.Float64()
		for game := range k {
			if random.Float64() < activity && i != 3 {
				actions.Set(i, game, float64(1+random.IntN(4)))
				events.Games, events.Values = append(events.Games, int32(game)), append(events.Values, actions.At(i, game))
			}
		}
		events.Starts = append(events.Starts, len(events.Games))
	}
	var benefits mat.Dense
	benefits.Mul(denseSpill(network), actions)
	benefits.Sub(actions, &benefits)
	network.Benefits = benefits.RawMatrix().Data
	sparse = new(*network)
	sparse.Benefits, sparse.EventBenefits = nil, &schema.Cells{Starts: events.Starts, Games: events.Games}
	for i := range n {
		games, _ := events.Row(i)
		for _, game := range games {
			sparse.EventBenefits.Values = append(sparse.EventBenefits.Values, benefits.At(i, int(game)))
		}
	}
	return network, sparse, events
}

func wantSamePrediction(t *testing.T, got, want Prediction) {
	t.Helper()
	figures := func(p Prediction) []float64 {
		return slices.Concat(p.Before.MeanActions, p.Before.Payoffs, p.After.MeanActions, p.After.Payoffs,
			[]float64{p.After.TotalAction, p.After.TotalPayoff, p.After.Gini, p.After.SpectralRadius})
	}
	if !floats.EqualApprox(figures(got), figures(want), 1e-9) || !floats.EqualApprox(got.Movement, want.Movement, 1e-7) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func manyChanges(network *schema.Network) Scenario {
	id, cut := network.Players.Text, network.Edges[0]
	s := Scenario{
		Benefits:      []BenefitChange{{Player: id[2], Amount: 1.5}, {Player: id[cut.Target], Amount: 0.2, Set: true}},
		RemoveTies:    []Tie{{Source: id[cut.Source], Target: id[cut.Target]}},
		RemovePlayers: id[20:],
	}
	for i := 3; i < 12; i++ {
		s.AddTies = append(s.AddTies, Tie{id[i], id[i+7], 0.05})
	}
	return s
}

func TestALogGivesWhatItsDenseTableWould(t *testing.T) {
	for _, network := range []*schema.Network{randomGame(1, 30, 40, 4, 0.7), randomGame(2, 30, 40, 4, -0.7), signedGame(3, 30, 40, 0.4, 0.7), randomGame(4, 30, 1, 4, 0.5)} {
		dense, log, events := asLog(network, 0.2)
		want, _ := measure(t, dense, denseActions(t, dense).RawMatrix().Data, Options{})
		got, _ := measure(t, log, nil, Options{Events: events})
		for name := range want {
			if !floats.EqualApprox(got[name], want[name], 1e-10) {
				t.Errorf("%s is %v, want %v", name, got[name], want[name])
			}
		}
		for _, scenario := range []Scenario{{}, manyChanges(dense)} {
			got, err := WhatIf(t.Context(), log, scenario, Options{})
			want, denseErr := WhatIf(t.Context(), dense, scenario, Options{})
			if err := errors.Join(err, denseErr); err != nil {
				t.Fatal(err)
			}
			wantSamePrediction(t, *got, *want)
		}
		spent, err := TargetBudget(t.Context(), log, 2, Options{})
		if err != nil {
			t.Fatal(err)
		}
		wantSamePrediction(t, spent.Prediction, spend(t, dense, 2).Prediction)
	}
}

func TestTiesForALogAreWeighedExactly(t *testing.T) {
	for seed, c := range []struct {
		players, ties int
		radius        float64
	}{{9, 2, 0.6}, {9, 2, -0.6}, {60, 4, 0.6}, {60, 4, -0.6}} {
		dense, log, _ := asLog(randomGame(uint64(seed), c.players, 80, 4, c.radius), 0.1)
		got, err := TargetEquality(t.Context(), log, c.ties, 0.6, Options{})
		if err != nil || len(got.Ties) != c.ties {
			t.Fatal(got, err)
		}
		var scenario Scenario
		for _, tie := range got.Ties {
			scenario.AddTies = append(scenario.AddTies, tie.Tie)
			replayed, _ := WhatIf(t.Context(), dense, scenario, Options{})
			wantClose(t, "a step's Gini", tie.Gini, replayed.After.Gini, 1e-8)
		}
		wantClose(t, "the Gini after", got.After.Gini, got.Ties[c.ties-1].Gini, 1e-8)
		best := match(t, dense, c.ties, 0.6)
		share := (got.Before.Gini - got.After.Gini) / (best.Before.Gini - best.After.Gini)
		if got.Optimal != best.Optimal || share < 0.9 || got.Optimal && share < 1-1e-6 {
			t.Errorf("%+v: the log's search reaches %.3f of the dense one's fall", c, share)
		}
		t.Logf("%+v: %.4f", c, share)
	}
}

func TestALogWithoutItsCellsHasMeansAlone(t *testing.T) {
	dense, log, _ := asLog(randomGame(1, 30, 40, 4, 0.7), 0.2)
	log.EventBenefits = &schema.Cells{Starts: make([]int, 31)}
	log.PlayerMeasures = []schema.Measure{{Name: schema.MarginalBenefit, Values: rowMeans(dense.Benefits, 40)}, {Name: schema.Payoff, Values: densePayoffs(t, dense)}}
	both := func(scenario Scenario) (got, want *Prediction) {
		got, err := WhatIf(t.Context(), log, scenario, Options{})
		if err != nil {
			t.Fatal(err)
		}
		want, _ = WhatIf(t.Context(), dense, scenario, Options{})
		return got, want
	}
	got, want := both(Scenario{Benefits: []BenefitChange{{Player: "p00002", Amount: 1}}})
	wantSamePrediction(t, *got, *want)
	if got, want = both(manyChanges(dense)); !floats.EqualApprox(got.After.MeanActions, want.After.MeanActions, 1e-10) || !math.IsNaN(got.After.TotalPayoff) {
		t.Errorf("got %+v\nwant %+v", got.After, want.After)
	}
	if _, err := TargetEquality(t.Context(), log, 1, 0, Options{}); !errors.Is(err, schema.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestALogsAnswersIgnoreThreads(t *testing.T) {
	_, log, _ := asLog(randomGame(1, 2500, 60, 4, 0.6), 0.05)
	one, err := TargetEquality(t.Context(), log, 1, 0, Options{Threads: 1})
	three, _ := TargetEquality(t.Context(), log, 1, 0, Options{Threads: 3})
	if err != nil || len(one.Ties) != 1 || !reflect.DeepEqual(one, three) {
		t.Error("the answer depends on the threads", err)
	}
}
