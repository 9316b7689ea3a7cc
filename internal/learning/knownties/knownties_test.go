package knownties

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// world has a network of which some ties are known, and evidence that gives each pair a
// normal score, whose mean is strength for a tie. Its probabilities are exact.
type world struct {
	n            int
	truth, known []schema.Edge
	pairs        *weighed.Pairs
}

func newWorld(t *testing.T, n int, graph simulate.Graph, strength, knownShare float64) *world {
	t.Helper()
	_, network, err := simulate.Play(t.Context(), simulate.Settings{Players: n, Games: 1, Graph: graph, Degree: 8, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	w, random := &world{n: n, truth: network.Edges, known: []schema.Edge{}}, rand.New(rand.NewPCG(1, 1))
	for _, tie := range w.truth {
		if random.Float64() < knownShare {
			w.known = append(w.known, schema.Edge{Source: tie.Source, Target: tie.Target})
		}
	}
	scores := make([]float64, n*n)
	w.pairs = &weighed.Pairs{Ties: float64(len(w.truth)), Score: func(i, j int) float64 { return scores[i*n+j] }}
	for _, pair := range allPairs(n) {
		score := random.NormFloat64()
		if has(w.truth, pair) {
			score += strength
		}
		scores[pair.Source*n+pair.Target] = score
		if p := twogroups.Logistic(twogroups.Logit(8/float64(n-1)) + strength*score - strength*strength/2); p > 0.05 {
			pair.Weight = 0.07
			w.pairs.Edges, w.pairs.Probability = append(w.pairs.Edges, pair), append(w.pairs.Probability, p)
		}
	}
	return w
}

func allPairs(n int) (pairs []schema.Edge) {
	for i := range n {
		for j := i + 1; j < n; j++ {
			pairs = append(pairs, schema.Edge{Source: i, Target: j})
		}
	}
	return pairs
}

func has(edges []schema.Edge, edge schema.Edge) bool {
	_, ok := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
	return ok
}

func (w *world) find(t *testing.T, possible []schema.Edge, threads parallel.Threads) *Result {
	t.Helper()
	found, err := Find(t.Context(), w.n, w.pairs, w.known, Options{Possible: possible, Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	for _, tie := range w.known {
		at, ok := slices.BinarySearchFunc(found.Edges, tie, schema.Edge.Compare)
		if !ok || found.Probability[at] != 1 || found.Edges[at].Weight <= 0 {
			t.Fatalf("the known tie %v is not listed as sure", tie)
		}
	}
	return found
}

// precision is the average precision with which a score finds the sought among all pairs but those left out.
func (w *world) precision(score func(i, j int) float64, sought, leftOut []schema.Edge) float64 {
	var ties, others []example
	for _, pair := range allPairs(w.n) {
		if e := (example{x: features{score(pair.Source, pair.Target)}, pairs: 1}); has(leftOut, pair) {
			continue
		} else if has(sought, pair) {
			ties = append(ties, e)
		} else {
			others = append(others, e)
		}
	}
	return rank(ties, others, func(x *features) float64 { return x[0] }).averagePrecision()
}

func TestKnownTiesFindTheRestWithProbabilitiesThatHold(t *testing.T) {
	w := newWorld(t, 500, simulate.WattsStrogatz, 2.5, 0.4)
	found := w.find(t, nil, 0)
	with, without := w.precision(found.Score, w.truth, w.known), w.precision(w.pairs.Score, w.truth, w.known)
	if h := found.Hidden; !found.Helped || found.Selective || with < 1.3*without || h.Combined <= max(h.ActionsAlone, h.GraphAlone) {
		t.Errorf("average precision %.3f with known ties and %.3f without; hidden: %+v", with, without, h)
	}
	var said, right, count [3]float64
	for e, p := range found.Probability {
		if band := min(2, int(3*p)); p > 0.1 && !has(w.known, found.Edges[e]) {
			if said[band], count[band] = said[band]+p, count[band]+1; has(w.truth, found.Edges[e]) {
				right[band]++
			}
		}
	}
	for band := range said {
		if !(math.Abs(said[band]-right[band]) < 0.12*count[band]) {
			t.Errorf("of %.0f pairs, %.0f were said to be ties and %.0f are", count[band], said[band], right[band])
		}
	}
	if ratio := found.Ties / float64(len(w.truth)); math.Abs(ratio-1) > 0.2 {
		t.Errorf("expected %.2f times the ties that there are", ratio)
	}
}

func TestHiddenTiesAreMeasuredFairly(t *testing.T) {
	// With every tie known, the actions' figure can be worked out from all pairs.
	w := newWorld(t, 400, simulate.ErdosRenyi, 3, 1)
	var hidden, shown []schema.Edge
	for e, tie := range w.known {
		if e%4 == 0 {
			hidden = append(hidden, tie)
		} else {
			shown = append(shown, tie)
		}
	}
	h, want := w.find(t, nil, 0).Hidden, w.precision(w.pairs.Score, hidden, shown)
	if math.Abs(h.ActionsAlone/want-1) > 0.15 {
		t.Errorf("the actions alone are said to reach %.3f, and reach %.3f", h.ActionsAlone, want)
	}
	// A random graph says nothing of its other ties, so any gain would be a leak. Chance gives 0.005.
	if h.GraphAlone > 0.01 || h.Combined > 1.05*h.ActionsAlone {
		t.Errorf("hidden ties leak into the fit: %+v", h)
	}
}

func TestKnownTieLooksAsIfItWereNotKnown(t *testing.T) {
	w := newWorld(t, 120, simulate.WattsStrogatz, 2, 0.6)
	a, err := newActions(t.Context(), w.n, w.pairs, Options{})
	if err != nil {
		t.Fatal(err)
	}
	all := newView(a, w.known).newWalker()
	for e, tie := range w.known {
		without := newView(a, slices.Delete(slices.Clone(w.known), e, e+1)).newWalker()
		all.start(tie.Source, tie.Target)
		without.start(tie.Target, -1)
		got, want := all.describe(tie.Target), without.describe(tie.Source)
		for f := range got {
			if math.Abs(got[f]-want[f]) > 1e-5 {
				t.Fatalf("feature %d of %v is %g when hidden, and %g from the other end when absent", f, tie, got[f], want[f])
			}
		}
	}
}

func TestTiesThatCannotHelpDoNoHarm(t *testing.T) {
	for _, share := range []float64{0, 0.01, 0.06, 0.3} {
		w := newWorld(t, 250, simulate.ErdosRenyi, 3.5, share)
		found := w.find(t, nil, 0)
		with, without := w.precision(found.Score, w.truth, w.known), w.precision(w.pairs.Score, w.truth, w.known)
		if with < 0.99*without || (found.Hidden == nil) != (len(w.known) < Fewest) {
			t.Errorf("%d known ties take the average precision from %.3f to %.3f; hidden: %+v", len(w.known), without, with, found.Hidden)
		}
	}
}

func TestSelectiveTiesDoNotOverruleTheActions(t *testing.T) {
	w := newWorld(t, 300, simulate.WattsStrogatz, 4, 1)
	for name, isKnown := range map[string]func(e int) bool{
		"all ties of some players": func(e int) bool { return w.truth[e].Target < w.n/2 },
		"every other tie":          func(e int) bool { return e%2 == 0 },
	} {
		w.known = nil
		for e, tie := range w.truth {
			if isKnown(e) {
				w.known = append(w.known, tie)
			}
		}
		found, right := w.find(t, nil, 0), 0
		for _, e := range found.Cut(found.CutOfOthers) {
			if has(w.truth, found.Edges[e]) && !has(w.known, found.Edges[e]) {
				right++
			}
		}
		if missing := len(w.truth) - len(w.known); float64(right) < 0.8*float64(missing) {
			t.Errorf("given %s, %d of the other %d are found", name, right, missing)
		}
	}
}

func TestPlainScoreCountsWhereItTells(t *testing.T) {
	w, telling := newWorld(t, 250, simulate.ErdosRenyi, 0.1, 0.3), newWorld(t, 250, simulate.ErdosRenyi, 3, 0.3)
	found, err := Find(t.Context(), w.n, w.pairs, w.known, Options{Plain: telling.pairs.Score})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := w.precision(found.Score, w.truth, w.known), w.precision(telling.pairs.Score, w.truth, w.known); got < 0.9*want {
		t.Errorf("average precision %.3f, and the plain score alone has %.3f", got, want)
	}
}

func TestPossibleTiesAndThreads(t *testing.T) {
	w := newWorld(t, 250, simulate.WattsStrogatz, 1, 0.5)
	random := rand.New(rand.NewPCG(2, 2))
	possible := slices.DeleteFunc(allPairs(w.n), func(pair schema.Edge) bool { return !has(w.truth, pair) && random.Float64() > 0.05 })
	w.pairs.Edges, w.pairs.Probability = possible, slices.Repeat([]float64{0.4}, len(possible))
	one, many := w.find(t, possible, 1), w.find(t, possible, 5)
	if !one.Helped || slices.ContainsFunc(one.Edges, func(e schema.Edge) bool { return !has(possible, e) }) {
		t.Errorf("helped: %v, or an impossible pair is listed", one.Helped)
	}
	if one.Score, many.Score = nil, nil; !reflect.DeepEqual(one, many) {
		t.Error("the threads change the result")
	}
}

func TestCancellation(t *testing.T) {
	w := newWorld(t, 100, simulate.WattsStrogatz, 2, 0.5)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, w.n, w.pairs, w.known, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
