package main

import (
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

const (
	// freshSeed is above every seed that the default learner was designed on. Raise it after
	// changing the learner in answer to one of these experiments.
	freshSeed = 60_000
	// fixedSeed serves the paper's experiments, the draw of known ties, and the peers, whose answers are slow to get again.
	fixedSeed = 40_000
)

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
		settings.Seed = s.seed + uint64(1000*(1+slices.Index(graphs, settings.Graph))+g)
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
}

type trials []trial

func (s *study) byDefault(games []game) trials { return s.learn(games, learner.Settings{}) }

// learn gives the true beta to the paper's learners where the settings have thetas but no beta, as the paper does.
func (s *study) learn(games []game, settings learner.Settings) trials {
	all := make(trials, len(games))
	parallel.Threads(0).For(len(games), 1, func(_, g, _ int) {
		known, own := games[g], settings
		if own.Theta1 != nil && own.Beta == nil {
			own.Beta = &known.truth.Beta
		}
		result := must(learner.Learn(s.ctx, known.table, own))
		all[g] = trial{known, result}
	})
	return all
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
