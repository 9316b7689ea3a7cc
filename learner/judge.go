package learner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

// fewBeyondChance is the share below which a network is mostly noise, even where the table has signal.
const fewBeyondChance = 0.1

// judge says how far to believe the network. It may remove edges and add their measures.
func (r *run) judge(ctx context.Context, found *learned, network *schema.Network) error {
	r.settings.announce("comparing with chance")
	sign := found.settings.sign()
	if r.settings.FDR > 0 {
		if err := r.keepDiscoveries(ctx, network, sign); err != nil {
			return err
		}
	} else if len(network.Edges) == 0 {
		r.warn("the network has no edges: no pair stands out enough for the %s learner", found.fit.Learner)
	}
	verdict, err := r.compareWithChance(ctx, network.Edges, sign)
	if err != nil {
		return err
	}
	// Rounded, as they are estimates.
	found.fit.Signal, found.fit.BeyondChance = math.Round(10*verdict.Signal)/10, math.Round(1000*verdict.BeyondChance)/1000
	if r.settings.Bootstrap > 0 {
		return r.bootstrap(ctx, found, network)
	}
	return nil
}

func (r *run) compareWithChance(ctx context.Context, edges []schema.Edge, sign float64) (verdict evidence.Verdict, err error) {
	compare := func(w *permutationNull) {
		if w.testable() {
			seen, _ := w.seen(edges)
			verdict, err = w.evidence.Compare(ctx, seen, sign)
		}
	}
	// A sample of the games settles most long tables, at a fraction of the cost.
	const runs, length = 32, 32
	var w *permutationNull
	if r.table.Games.Len() > 4*runs*length {
		w = r.newNull(runs, length)
		compare(w)
	}
	if err == nil && (verdict.Signal < evidence.Significant || verdict.BeyondChance < fewBeyondChance) {
		w = r.wholeNull()
		compare(w)
	}
	switch {
	case err != nil:
		return verdict, err
	case !w.testable():
		r.warn("no signal can be told from chance with fewer than %d players who vary or %d games: take the network as a guess",
			evidence.LeastPlayers, evidence.LeastGames)
		return verdict, nil
	case verdict.Signal < evidence.Significant:
		r.warn("no signal: beyond what all players share, the table looks like itself with each player's games shuffled "+
			"(%.1f standard deviations apart), so its edges may all be chance; add games", verdict.Signal)
	case len(edges) > 0 && verdict.BeyondChance < fewBeyondChance:
		r.warn("weak signal: under %.0f%% of the edges are stronger than chance accounts for; add games, or keep the sure ones with --fdr",
			math.Floor(100*verdict.BeyondChance)+1)
	}
	if persistence := w.evidence.Persistence(); persistence > 0.5 {
		r.warn("each game resembles the one before (correlation %.2f), so unrelated players can seem tied and the tests against chance are too kind: "+
			"for a time series, learn from changes, not levels", persistence)
	}
	return verdict, nil
}

// keepDiscoveries leaves the kept edges' weights as they are, so they sum to less than N.
func (r *run) keepDiscoveries(ctx context.Context, network *schema.Network, sign float64) error {
	all := slices.Repeat([]float64{1}, len(network.Edges))
	if w := r.wholeNull(); w.testable() {
		seen, places := w.seen(network.Edges)
		q, err := w.evidence.QValues(ctx, seen, sign)
		if err != nil {
			return err
		}
		for e, place := range places {
			all[place] = q[e]
		}
	}
	kept, values := []schema.Edge{}, []float64{}
	for e, q := range all {
		if q <= r.settings.FDR {
			kept, values = append(kept, network.Edges[e]), append(values, q)
		}
	}
	if len(kept) == 0 {
		r.warn("none of the %d edges passes at --fdr %g: add games, or raise it", len(all), r.settings.FDR)
	}
	network.Edges = kept
	network.EdgeMeasures = append(network.EdgeMeasures, schema.Measure{Name: schema.QValue, Values: values})
	return nil
}

// bootstrap learns again, with the settings now fixed, from games drawn with replacement.
func (r *run) bootstrap(ctx context.Context, found *learned, network *schema.Network) error {
	draws, k := r.settings.Bootstrap, r.table.Games.Len()
	random := rand.New(rand.NewPCG(valueOr(r.settings.Seed, 0), 1))
	resampled := &schema.Table{Players: r.table.Players, Games: r.table.Games, Actions: make([]float64, len(r.table.Actions))}
	settings := found.settings.roughly()
	settings.Start, settings.Seed, settings.MaxEdges = found.network(), nil, mostEdges
	games, stability := make([]int, k), make([]float64, len(network.Edges))
	for draw := 0; draw < draws && len(stability) > 0; draw++ {
		for game := range games {
			games[game] = random.IntN(k)
		}
		for i := range r.table.Players.Len() {
			given, row := r.table.Row(i), resampled.Row(i)
			for game, from := range games {
				row[game] = given[from]
			}
		}
		again, err := learnFrom(ctx, resampled, settings.during(fmt.Sprintf("resampling %d of %d", draw+1, draws)))
		if errors.Is(err, schema.ErrInvalid) {
			continue // a draw of few games in which nobody varies gives no edge
		}
		if err != nil {
			return err
		}
		edges := again.data.restore(again.edges)
		for e, edge := range network.Edges {
			if _, ok := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare); ok {
				stability[e]++
			}
		}
	}
	for e := range stability {
		stability[e] /= float64(draws)
	}
	network.EdgeMeasures = append(network.EdgeMeasures, schema.Measure{Name: schema.Stability, Values: stability})
	return nil
}
