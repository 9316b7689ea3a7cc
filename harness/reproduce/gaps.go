package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/simulate"
)

func (s *study) gaps() {
	const missing = 0.2
	t := newTable("players x games", "benefits", "radius", "error, `mean`", "error, `model`", "precision, `mean`", "precision, `model`", "precision, no gaps")
	for _, size := range []struct{ players, games, runs int }{{20, 50, 20}, {200, 200, 2}, {1000, 50, 1}} {
		for _, g := range []simulate.Settings{
			{Benefits: simulate.Independent, Radius: new(0.6)}, {Benefits: simulate.Independent, Radius: new(0.9)},
			{Benefits: simulate.Independent, Radius: new(-0.6)}, {Benefits: simulate.Homophilous, Radius: new(0.6)},
		} {
			g.Players, g.Games = size.players, size.games
			whole := s.learn(s.playAll(size.runs, g), learner.Settings{})
			g.Gaps = missing
			byModel, byMean := s.learn(s.playAll(size.runs, g), learner.Settings{}), s.learn(fillWithMeans(s.playAll(size.runs, g)), learner.Settings{})
			fillError := func(filled trials) string {
				sum := 0.0
				for run, trial := range filled {
					sum += floats.Distance(trial.Actions, whole[run].Actions, 2) / math.Sqrt(missing) / floats.Norm(whole[run].Actions, 2)
				}
				return fixed(sum / float64(len(filled)))
			}
			t.add(fmt.Sprintf("%d x %d", g.Players, g.Games), string(g.Benefits), fmt.Sprint(*g.Radius), fillError(byMean), fillError(byModel),
				fixed(byMean.mean(averagePrecision)), fixed(byModel.mean(averagePrecision)), fixed(whole.mean(averagePrecision)))
		}
	}
	s.publish("gaps", t)
}

// fillWithMeans does as --missing mean: a gap gets its game's mean over the other players.
func fillWithMeans(games []game) []game {
	for _, g := range games {
		actions, k := g.table.Actions, g.table.Games.Len()
		sums, counts := make([]float64, k), make([]float64, k)
		for cell, action := range actions {
			if !math.IsNaN(action) {
				sums[cell%k] += action
				counts[cell%k]++
			}
		}
		for cell, action := range actions {
			if math.IsNaN(action) {
				actions[cell] = sums[cell%k] / counts[cell%k]
			}
		}
	}
	return games
}
