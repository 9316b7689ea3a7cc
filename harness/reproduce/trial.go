package main

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// firstSeed is above every seed that the learners' constants were chosen on.
const firstSeed = 40_000

var graphs = []simulate.Graph{simulate.ErdosRenyi, simulate.WattsStrogatz, simulate.BarabasiAlbert}

var graphNames = map[simulate.Graph]string{
	simulate.ErdosRenyi: "Erdős-Rényi", simulate.WattsStrogatz: "Watts-Strogatz", simulate.BarabasiAlbert: "Barabási-Albert",
}

// game is a table with the truth behind it.
type game struct {
	table *schema.Table
	truth *schema.Network
}

// play draws so many games. Each graph model has its own seeds, so that their results are independent.
func (s *study) play(count int, settings simulate.Settings) []game {
	games := make([]game, count)
	for g := range games {
		settings.Seed = uint64(firstSeed + 1000*(1+slices.Index(graphs, settings.Graph)) + g)
		table, truth, err := simulate.Play(s.ctx, settings)
		check(err)
		games[g] = game{table, truth}
	}
	return games
}

// playAll draws so many games on each graph model.
func (s *study) playAll(count int, settings simulate.Settings) (games []game) {
	for _, settings.Graph = range graphs {
		games = append(games, s.play(count, settings)...)
	}
	return games
}

// trial is one learner's result on one game.
type trial struct {
	game
	*learner.Result
	evaluate.Ranking
}

type trials []trial

// learn gives the true beta to the paper's learners where the settings have thetas but no beta, as the paper does.
func (s *study) learn(games []game, settings learner.Settings) trials {
	all := make(trials, len(games))
	parallel.Threads(0).For(len(games), 1, func(_, g, _ int) {
		known, own := games[g], settings
		if own.Theta1 != nil && own.Beta == nil {
			own.Beta = &known.truth.Beta
		}
		result := must(learner.Learn(s.ctx, known.table, own))
		all[g] = trial{known, result, must(evaluate.Rank(s.ctx, known.table.Players.Len(), known.truth.Edges, result.Score))}
	})
	return all
}

func (all trials) values(measure func(trial) float64) []float64 {
	values := make([]float64, len(all))
	for i, t := range all {
		values[i] = measure(t)
	}
	return values
}

func (all trials) mean(measure func(trial) float64) float64 {
	return stat.Mean(all.values(measure), nil)
}

func (all trials) share(holds func(trial) bool) float64 {
	return all.mean(func(t trial) float64 {
		if holds(t) {
			return 1
		}
		return 0
	})
}

func auc(t trial) float64              { return t.AUC }
func averagePrecision(t trial) float64 { return t.AveragePrecision }
func rSquared(t trial) float64         { return must(evaluate.RSquared(t.truth.Benefits, t.Network.Benefits)) }
func edges(t trial) float64            { return float64(len(t.Network.Edges)) }
func realEdges(t trial) float64        { return float64(evaluate.TrueEdges(t.truth.Edges, t.Network.Edges)) }
func falseShare(t trial) float64       { return (edges(t) - realEdges(t)) / max(1, edges(t)) }
func recall(t trial) float64           { return realEdges(t) / float64(len(t.truth.Edges)) }

func warns(words string) func(trial) bool {
	return func(t trial) bool { return strings.Contains(strings.Join(t.Warnings, "\n"), words) }
}

// tuning is the mean AUC and R² of each of some settings. Games without true benefits have no R².
type tuning struct {
	candidates    []learner.Settings
	auc, rSquared []float64
}

func (s *study) tune(games []game, candidates []learner.Settings) tuning {
	t := tuning{candidates: candidates}
	for _, settings := range candidates {
		all := s.learn(games, settings)
		t.auc = append(t.auc, all.mean(auc))
		if games[0].truth.Benefits != nil {
			t.rSquared = append(t.rSquared, all.mean(rSquared))
		}
	}
	return t
}

func (t tuning) bestBy(values []float64) learner.Settings {
	return t.candidates[slices.Index(values, slices.Max(values))]
}
