package analysis

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// bruteGini is the least Gini coefficient of any stable game with up to ties more, from pair number from on.
func bruteGini(t *testing.T, network *schema.Network, ties int, weight float64, from int) float64 {
	t.Helper()
	if denseRadius(network) >= 1 {
		return math.Inf(1)
	}
	best, n := denseGini(densePayoffs(t, network)), network.Players.Len()
	for number := from; number < n*n && ties > 0; number++ {
		i, j := number/n, number%n
		if i < j && !slices.ContainsFunc(network.Edges, func(e schema.Edge) bool { return e.Source == i && e.Target == j }) {
			more := *network
			more.Edges = append(slices.Clone(network.Edges), schema.Edge{Source: i, Target: j, Weight: weight})
			best = min(best, bruteGini(t, &more, ties-1, weight, number+1))
		}
	}
	return best
}

// match also checks that the ties are new, and replays each step's Gini coefficient densely.
func match(t *testing.T, network *schema.Network, ties int, weight float64) *Matching {
	t.Helper()
	got, err := TargetEquality(t.Context(), network, ties, weight, Options{})
	if err != nil {
		t.Fatal(err)
	}
	changed, index := *network, network.Players.Index()
	changed.Edges = slices.Clone(network.Edges)
	for _, tie := range got.Ties {
		i, j := index[tie.Source], index[tie.Target]
		if slices.ContainsFunc(changed.Edges, func(e schema.Edge) bool { return e.Source == i && e.Target == j }) {
			t.Errorf("%v is no new tie", tie)
		}
		changed.Edges = append(changed.Edges, schema.Edge{Source: i, Target: j, Weight: tie.Weight})
		wantClose(t, "a step's Gini", tie.Gini, denseGini(densePayoffs(t, &changed)), 1e-8)
	}
	wantClose(t, "the Gini after", got.After.Gini, denseGini(densePayoffs(t, &changed)), 1e-8)
	if radius := denseRadius(&changed); radius >= 1 {
		t.Errorf("the radius rises to %v", radius)
	}
	if (len(got.Ties) < ties) != strings.Contains(strings.Join(got.Warnings, ""), "ties asked for") {
		t.Errorf("%d of %d ties, and warnings %q", len(got.Ties), ties, got.Warnings)
	}
	return got
}

func TestEqualityMatchesTryingEverySet(t *testing.T) {
	// At the larger radii, many sets would make the game unstable.
	for seed, radius := range []float64{0.5, -0.5, 0.95, -0.95, 0.99, -0.99, 0} {
		for ties := 1; ties <= 3; ties++ {
			network := randomGame(uint64(seed), 8, 3, 3, radius)
			got := match(t, network, ties, 0.6)
			if !got.Optimal {
				t.Error("a small game is not solved exactly")
			}
			wantClose(t, "the Gini after", got.After.Gini, bruteGini(t, network, ties, 0.6, 0), 1e-9)
		}
	}
}

func TestTheGreedySearchComesCloseToTheBestSet(t *testing.T) {
	const games, ties, weight = 20, 3, 0.6
	total := 0.0
	for seed := range uint64(games) {
		network := randomGame(seed, 10, 4, 3, 0.6*(1-2*float64(seed%2)))
		best := match(t, network, ties, weight)
		b, _ := newBaseline(t.Context(), network, Options{})
		chosen, err := (&tieSearch{baseline: b, network: network, weight: weight}).greedy(t.Context(), ties)
		if err != nil {
			t.Fatal(err)
		}
		total += (b.before.Gini - chosen[len(chosen)-1].gini) / (b.before.Gini - best.After.Gini)
	}
	if mean := total / games; mean < 0.97 || mean > 1+1e-9 {
		t.Errorf("the greedy search reaches %.4f of the best fall", mean)
	}
	t.Logf("the greedy search reaches %.4f of the best fall", total/games)
}

func TestTheShortlistHoldsTheBestTie(t *testing.T) {
	for seed, radius := range []float64{0.6, -0.6} {
		network := randomGame(uint64(seed), 120, 6, 6, radius)
		best := match(t, network, 1, 0.3)
		index := network.Players.Index()
		want := pair{index[best.Ties[0].Source], index[best.Ties[0].Target]}
		b, _ := newBaseline(t.Context(), network, Options{})
		listed, err := shortlist(t.Context(), b.game, b.before.Actions, 0.3, leastCandidates, false)
		if err != nil || !best.Optimal || !slices.Contains(listed, want) {
			t.Errorf("radius %v: %v is not among %v (%v)", radius, want, listed, err)
		}
	}
}

func TestAPartialScanFindsNearlyTheSteepestPair(t *testing.T) {
	const games, n = 10, 600
	total := 0.0
	for seed := range uint64(games) {
		b, _ := newBaseline(t.Context(), randomGame(seed, n, 10, 6, 0.6*(1-2*float64(seed%2))), Options{})
		s, _ := newSlopes(t.Context(), b.game, b.before.Actions, 1)
		partial, full := s.scanPromising(24, 2), s.scan(ascending(make([]float64, n)), 1)
		total += slices.MinFunc(partial, compareProspects).slope / slices.MinFunc(full, compareProspects).slope
	}
	if mean := total / games; mean < 0.95 {
		t.Errorf("scanning 24 players of %d finds %.3f of the steepest slope", n, mean)
	}
}

func TestManyTiesStopShortOfInstability(t *testing.T) {
	got, err := TargetEquality(t.Context(), randomGame(1, 20, 2, 3, 0.8), 150, 0, Options{})
	if err != nil || got.After.SpectralRadius >= 1 || len(got.Ties) == 150 || len(got.Warnings) == 0 {
		t.Fatal(err, got)
	}
}

func TestEqualityInLargerGames(t *testing.T) {
	for _, radius := range []float64{0.97, -0.97} {
		if got := match(t, randomGame(1, 40, 3, 4, radius), 6, 0); got.Optimal || len(got.Ties) != 6 || got.After.Gini >= got.Before.Gini {
			t.Errorf("radius %v: %v", radius, got.Ties)
		}
	}
}

func TestOneShortlistServesSeveralTiesOnAnyThreads(t *testing.T) {
	network := randomGame(1, 700, 100, 6, -0.6)
	var found [2][]step
	for run, threads := range []int{1, 3} {
		b, _ := newBaseline(t.Context(), network, Options{Threads: threads})
		s := tieSearch{baseline: b, network: network, weight: 0.5}
		chosen, err := s.bestFurther(t.Context(), nil, 4)
		if err != nil || len(chosen) != 4 {
			t.Fatal(chosen, err)
		}
		actions, _ := s.gameWith(chosen).solve(t.Context(), network.Benefits, 100, exactly)
		wantClose(t, "the last step's Gini", chosen[3].gini, denseGini(payoffs(actions, 100)), 1e-10)
		found[run] = chosen
	}
	if !slices.Equal(found[0], found[1]) {
		t.Error("the ties depend on the threads")
	}
}

func TestEqualityWithNoRoomOrBadArguments(t *testing.T) {
	network := randomGame(1, 8, 2, 3, 0.5)
	if got := match(t, network, 2, 1000); len(got.Ties) != 0 {
		t.Errorf("ties that break the game: %v", got.Ties)
	}
	for ties, weight := range map[int]float64{0: 1, maxNewTies + 1: 1, 1: math.Inf(-1), 2: math.NaN()} {
		if _, err := TargetEquality(t.Context(), network, ties, weight, Options{}); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("%d ties of weight %v: got %v", ties, weight, err)
		}
	}
}

func TestEqualitySaysWhyTiesDoNothingAtBetaZero(t *testing.T) {
	network := randomGame(1, 8, 2, 3, 0.5)
	network.Beta = 0
	got, err := TargetEquality(t.Context(), network, 2, 0, Options{})
	if err != nil || len(got.Ties) != 0 || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "beta is 0") {
		t.Errorf("got %+v, %v", got, err)
	}
}
