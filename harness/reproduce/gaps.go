package main

import (
	"fmt"
	"math"
)

func (s *study) gaps() {
	const runs = 3
	t := newTable("radius", "no gaps", "`--missing model`", "`--missing mean`")
	for _, radius := range []float64{0.6, 0.9, -0.6} {
		whole := usualTable
		whole.Radius = &radius
		gappy := whole
		gappy.Gaps = 0.2
		row := []string{fmt.Sprint(radius)}
		for _, games := range [][]game{s.play(runs, whole), s.play(runs, gappy), fillWithMeans(s.play(runs, gappy))} {
			row = append(row, s.byDefault(games).f1AndBeta())
		}
		t.add(row...)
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
