package learner

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

// fewBeyondChance is the share below which a network is mostly noise, even where the table has signal.
const fewBeyondChance = 0.1

// compareWithChance sets the network beside the permutation null. Under FDR it removes edges.
// sign is beta's, so that a weight times it has the sign that its players' correlation should have.
// lead is the possible ties' lead over a rewired copy of them in standard deviations, or 0.
func (r *run) compareWithChance(ctx context.Context, sign, lead float64) error {
	r.settings.announce("comparing with chance")
	if r.settings.FDR > 0 {
		q, err := r.null.qValues(ctx, r.Network.Edges, sign)
		if err != nil {
			return err
		}
		r.keepDiscoveries(q)
	}
	if !r.null.testable() {
		r.warn("no signal can be told from chance with fewer than %d players who vary or %d games: take the network as a guess",
			evidence.LeastPlayers, evidence.LeastGames)
		return nil
	}
	verdict, err := r.null.compare(ctx, r.Network.Edges, sign)
	if err != nil {
		return err
	}
	// Rounded, as they are estimates.
	r.Fit.Signal, r.Fit.BeyondChance = math.Round(10*verdict.Signal)/10, math.Round(1000*verdict.BeyondChance)/1000
	switch {
	case lead >= evidence.Significant:
		// The null searches all pairs, so it misses what a few games show of the given ones.
		r.Fit.Signal = max(r.Fit.Signal, math.Round(10*lead)/10)
	case verdict.Signal < evidence.Significant:
		r.warn("no signal: beyond what all players share, the table looks like itself with each player's games shuffled "+
			"(%.1f standard deviations apart), so any edge may be chance; add games", verdict.Signal)
	case len(r.Network.Edges) > 0 && verdict.BeyondChance < fewBeyondChance:
		r.warn("weak signal: under %.0f%% of the edges are stronger than chance accounts for; add games, or keep the sure ones with --fdr",
			math.Floor(100*verdict.BeyondChance)+1)
	}
	return nil
}

// bySign calls body for the edges of each sign that there are, by row, with their places and their correlations' sign.
func (w *permutationNull) bySign(edges []schema.Edge, sign float64, body func(edges []schema.Edge, places []int, sign float64) error) error {
	seen, places := renumber(edges, w.numbers)
	if !slices.ContainsFunc(seen, func(e schema.Edge) bool { return e.Weight < 0 }) {
		return body(seen, places, sign)
	}
	for _, side := range []float64{1, -1} {
		var part []schema.Edge
		var theirPlaces []int
		for e, edge := range seen {
			if side*edge.Weight > 0 {
				part, theirPlaces = append(part, edge), append(theirPlaces, places[e])
			}
		}
		if err := body(part, theirPlaces, side*sign); err != nil {
			return err
		}
	}
	return nil
}

func (w *permutationNull) compare(ctx context.Context, edges []schema.Edge, sign float64) (verdict evidence.Verdict, err error) {
	// A sample of the games settles most long tables, at a fraction of the cost.
	const runs, length = 32, 32
	if w.games() > 4*runs*length {
		verdict, err = w.ofRuns(runs, length).compare(ctx, edges, sign)
		if err != nil || verdict.Signal >= evidence.Significant && verdict.BeyondChance >= fewBeyondChance {
			return verdict, err
		}
	}
	if w.sample != nil {
		// So many edges give their share to 0.02.
		const enough = 600
		if seen, _ := renumber(edges, w.sample.numbers); len(edges) == 0 || len(seen) >= enough {
			verdict, err = w.sample.compare(ctx, edges, sign)
			if err != nil || verdict.Signal >= evidence.BeyondDoubt && (len(edges) == 0 || verdict.BeyondChance >= fewBeyondChance) {
				return verdict, err
			}
		}
	}
	verdict, all := evidence.Verdict{}, 0
	err = w.bySign(edges, sign, func(edges []schema.Edge, _ []int, sign float64) error {
		part, err := w.evidence().Compare(ctx, edges, sign)
		verdict.Signal, all = max(verdict.Signal, part.Signal), all+len(edges)
		verdict.BeyondChance += (part.BeyondChance - verdict.BeyondChance) * (float64(len(edges)) / float64(max(1, all)))
		return err
	})
	return verdict, err
}

func (w *permutationNull) qValues(ctx context.Context, edges []schema.Edge, sign float64) ([]float64, error) {
	all := slices.Repeat([]float64{1}, len(edges))
	if !w.testable() {
		return all, nil
	}
	return all, w.bySign(edges, sign, func(edges []schema.Edge, places []int, sign float64) error {
		q, err := w.evidence().QValues(ctx, edges, sign)
		for e := range q {
			all[places[e]] = q[e]
		}
		return err
	})
}

// keepDiscoveries keeps the edges whose q-values pass. Their weights stay as they are, so they sum to less than N.
func (r *run) keepDiscoveries(q []float64) {
	network := r.Network
	network.EdgeMeasures = append(network.EdgeMeasures, schema.Measure{Name: schema.QValue, Values: q})
	var kept []int
	for e, rate := range q {
		if r.isKnown(network.Edges[e]) {
			rate, q[e] = 0, 0
		}
		if rate <= r.settings.FDR {
			kept = append(kept, e)
		}
	}
	if len(kept) == 0 && len(q) > 0 {
		r.warn("none of the %d edges passes at --fdr %g: add games, or raise it", len(q), r.settings.FDR)
	}
	network.Edges = pick(network.Edges, kept)
	for m, measure := range network.EdgeMeasures {
		network.EdgeMeasures[m].Values = pick(measure.Values, kept)
	}
}

func pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for p, place := range places {
		picked[p] = all[place]
	}
	return picked
}

// bootstrap gives each edge its stability. It draws runs of block consecutive games with
// replacement, and relearn returns the sorted edges that those games give.
func (r *run) bootstrap(ctx context.Context, block int, relearn func(stage string, games []int) ([]schema.Edge, error)) error {
	draws, k := r.settings.Bootstrap, r.given.Games.Len()
	random := rand.New(rand.NewPCG(valueOr(r.settings.Seed, 0), 1))
	games, stability := make([]int, k), make([]float64, len(r.Network.Edges))
	for draw := 0; draw < draws && len(stability) > 0 && ctx.Err() == nil; draw++ {
		for game := range games {
			if game%block == 0 {
				games[game] = random.IntN(k)
			} else {
				games[game] = (games[game-1] + 1) % k
			}
		}
		edges, err := relearn(fmt.Sprintf("resampling %d of %d", draw+1, draws), games)
		if err != nil {
			return err
		}
		for e, edge := range r.Network.Edges {
			if _, ok := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare); ok {
				stability[e]++
			}
		}
	}
	for e := range stability {
		stability[e] /= float64(draws)
	}
	r.Network.EdgeMeasures = append(r.Network.EdgeMeasures, schema.Measure{Name: schema.Stability, Values: stability})
	return ctx.Err()
}
