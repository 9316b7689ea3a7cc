package main

import (
	"fmt"

	"gonum.org/v1/plot"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/simulate"
)

func (s *study) gamesNeeded() {
	counts := []float64{50, 100, 200, 400, 800, 1600}
	t := newTable("players (degree)", "games", "AUC", "real, of the strongest", "real, of all edges", "`beyondChance`", "found at `--fdr 0.1`", "beta")
	var strongest, found []series
	for _, size := range []struct{ players, runs int }{{20, 20}, {200, 5}, {1000, 2}, {4000, 1}} {
		top, sure := series{name: fmt.Sprintf("%d players", size.players)}, series{}
		for _, count := range counts {
			games := s.play(size.runs, simulate.Settings{Players: size.players, Games: int(count)})
			all := s.learn(games, learner.Settings{})
			precision, kept := all.mean(func(t trial) float64 { return t.PrecisionAtCount }), s.learn(games, learner.Settings{FDR: 0.1}).mean(recall)
			top.values, sure.values = append(top.values, precision), append(sure.values, kept)
			t.add(fmt.Sprintf("%d (%d)", size.players, 2*len(games[0].truth.Edges)/size.players), fmt.Sprint(count), fixed(all.mean(auc)),
				percent(precision), percent(1-all.mean(falseShare)), percent(all.mean(func(t trial) float64 { return t.Fit.BeyondChance })), percent(kept),
				fmt.Sprintf("%.2f", all.mean(func(t trial) float64 { return t.Fit.Beta })))
		}
		strongest, found = append(strongest, top), append(found, sure)
	}
	left := chart(newPanel("Real edges among the strongest", "games", "share"), counts, 0, true, strongest...)
	right := chart(newPanel("True edges found at --fdr 0.1", "games", "share"), counts, 0, false, found...)
	left.X.Scale, right.X.Scale = plot.LogScale{}, plot.LogScale{}
	s.draw("games", 3.4, []*plot.Plot{left, right})
	s.publish("games", t)
}
