package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// knownTies gives the learner a fifth of the true ties, and ranks the other pairs.
func (s *study) knownTies() {
	t := newTable("data", "default", "best baseline", "which", "ratio")
	for _, c := range []struct {
		folder string
		shape  schema.Shape
		least  float64
	}{
		{"india-villages/01", asTable, 1}, {"swiss-municipalities", asTable, 2}, {"traffic", asTable, 1.3}, {"pupils", asTable, 1.15},
		{"lastfm", asLog, 1.3}, {"epinions", asLog, 1.3},
	} {
		g, random := s.readFolder(c.folder, c.shape), rand.New(rand.NewPCG(fixedSeed, 0))
		for _, tie := range g.truth.Edges {
			if random.Float64() < 0.2 {
				g.table.KnownTies = append(g.table.KnownTies, schema.Edge{Source: tie.Source, Target: tie.Target})
			}
		}
		baselines := append(baselinesOf(g.table), graphBaselines(g.table)...)
		ours, theirs := s.byDefault([]game{g}).mean(averagePrecision), precisionsOf(g, baselines)
		best := slices.Max(theirs)
		target(ours >= c.least*best, "%s: %g times the best baseline: %.2f", c.folder, c.least, ours/best)
		t.add(c.folder, significant(ours), significant(best), baselines[slices.Index(theirs, best)].name, rough(ours/best))
	}
	s.publish("known-ties", t)
}

func (s *study) possibleTies() {
	t := newTable("players x games", "false ties for each true one", "AUC", "F1 (beta)", "coverage")
	for _, c := range []struct {
		players, games, falseTies, runs int
		leastAUC, leastCoverage         float64
	}{
		{players: 2000, games: 400, falseTies: 1, runs: 1, leastAUC: 0.97},
		{players: 500, games: 20, runs: 200, leastCoverage: 0.9},
		{players: 500, games: 20, falseTies: 1, runs: 200, leastCoverage: 0.9},
	} {
		games := s.play(c.runs, simulate.Settings{Players: c.players, Games: c.games, Degree: 8})
		random := rand.New(rand.NewPCG(s.seed, 0))
		for _, g := range games {
			g.table.PossibleTies = withFalseTies(g, c.falseTies, random)
		}
		all, name := s.byDefault(games), fmt.Sprintf("%s with %d false ties for each true one", size(c.players, c.games), c.falseTies)
		separation, coverage := "", ""
		if c.falseTies > 0 {
			separation = fixed(all.mean(auc))
			target(all.mean(auc) >= c.leastAUC, "%s: an AUC of %g: %s", name, c.leastAUC, separation)
		}
		if c.leastCoverage > 0 {
			coverage = percent(all.share(coversBeta))
			target(all.share(coversBeta) >= c.leastCoverage, "%s: a coverage of %g: %s", name, c.leastCoverage, coverage)
		}
		t.add(size(c.players, c.games), fmt.Sprint(c.falseTies), separation, all.f1AndBeta(), coverage)
	}
	s.publish("possible-ties", t)
}

// coversBeta reports whether the 95% interval holds the true beta.
func coversBeta(t trial) bool {
	deviation := t.Assessment.BetaStandardError
	return deviation != nil && math.Abs(t.Fit.Beta-t.truth.Beta) <= 1.96**deviation
}

// withFalseTies returns the true ties, and so many random pairs for each of them.
func withFalseTies(g game, each int, random *rand.Rand) []schema.Edge {
	n, ties := g.table.Players.Len(), map[schema.Edge]bool{}
	for _, tie := range g.truth.Edges {
		ties[schema.Edge{Source: tie.Source, Target: tie.Target}] = true
	}
	for len(ties) < (1+each)*len(g.truth.Edges) {
		if i, j := random.IntN(n), random.IntN(n); i < j {
			ties[schema.Edge{Source: i, Target: j}] = true
		}
	}
	return slices.SortedFunc(maps.Keys(ties), schema.Edge.Compare)
}
