package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"

	"github.com/graphlearn/graphlearn/simulate"
)

func (s *study) gamesNeeded() {
	counts := []float64{50, 100, 200, 400, 800, 1600}
	t := newTable(append([]string{"players x games"}, publishedHeader...)...)
	needed, calibrated := newTable("players", "neighbours", "games for an F1 of 0.8", "for 0.95"), newCalibration("players")
	var scores, betas []series
	for _, c := range []struct{ players, runs int }{{20, 20}, {200, 3}, {1000, 1}, {4000, 1}} {
		score, beta := series{name: fmt.Sprintf("%d players", c.players)}, series{}
		var pooled trials
		for step, count := range counts {
			all := s.byDefault(s.play(c.runs, simulate.Settings{Players: c.players, Games: int(count)}))
			score.values, beta.values = append(score.values, all.mean(f1)), append(beta.values, all.mean(betaRatio))
			pooled = append(pooled, all...)
			name := size(c.players, int(count))
			all.checkExpectations(name)
			// The figure has every count, and the table every other one.
			if step%2 == 1 {
				t.add(append([]string{name}, all.published()...)...)
			}
		}
		gamesFor := func(least float64) string {
			if step := slices.IndexFunc(score.values, func(value float64) bool { return value >= least }); step >= 0 {
				return fmt.Sprint(counts[step])
			}
			return fmt.Sprint("over ", slices.Max(counts))
		}
		needed.add(fmt.Sprint(c.players), fmt.Sprint(2*len(pooled[0].truth.Edges)/c.players), gamesFor(0.8), gamesFor(0.95))
		calibrated.addCalibration(fmt.Sprint(c.players), pooled)
		scores, betas = append(scores, score), append(betas, beta)
	}
	left := chart(newPanel("F1 of the published edges", "games", ""), counts, 0, true, scores...)
	right := chart(newPanel("Beta over the true beta", "games", ""), counts, 0, false, betas...)
	left.X.Scale, right.X.Scale, right.Y.Max = plot.LogScale{}, plot.LogScale{}, 1.1
	s.draw("games", 3.4, []*plot.Plot{left, right})
	s.publish("games-needed", needed)
	s.publish("games", t)
	s.publish("calibration", calibrated)
}

func (all trials) checkExpectations(name string) {
	target(math.Abs(all.mean(precision)-all.mean(expectedPrecision)) <= 0.1 && math.Abs(all.mean(recall)-all.mean(expectedRecall)) <= 0.1,
		"%s: precision and recall are not within 0.1 of those expected: %v", name, all.published()[:2])
}

func (s *study) large() {
	const players, games = 20_000, 1600
	all := s.byDefault(s.play(1, simulate.Settings{Players: players, Games: games, Degree: 6}))
	target(all.mean(f1) >= 0.95 && math.Abs(all.mean(betaRatio)-1) <= 0.1, "an F1 of 0.95 with beta within 10%%: %s", all.f1AndBeta())
	t := newTable(append([]string{"players x games"}, publishedHeader...)...)
	t.add(append([]string{size(players, games)}, all.published()...)...)
	s.publish("large", t)
}

// untuned ranks pairs in the paper's 18 settings. A row is the mean over its three graph models.
func (s *study) untuned() {
	t := newTable("benefits", "radius", "default", "Algorithm 1, tuned", "correlation", "the default's F1 (beta)")
	columns := make([][]float64, 3)
	for _, a := range algorithms {
		for _, radius := range comparedRadii {
			var all trials
			for _, graph := range graphs {
				games := s.play(instances, setting{a, graph, radius}.simulation())
				own := s.byDefault(games)
				for column, value := range []float64{own.mean(auc), slices.Max(s.tune(games, algorithms[0].grid()).auc), s.learn(games, plainCorrelation).mean(auc)} {
					columns[column] = append(columns[column], value)
				}
				all = append(all, own...)
			}
			row := []string{string(a.benefits), fmt.Sprint(radius)}
			for _, column := range columns {
				row = append(row, fixed(stat.Mean(column[len(column)-len(graphs):], nil)))
			}
			t.add(append(row, all.f1AndBeta())...)
		}
	}
	mean := stat.Mean(columns[0], nil)
	target(math.Round(1000*mean) >= 945, "a mean AUC of 0.945: %.4f", mean)
	t.addMeans(2, columns)
	s.publish("untuned", t)
}
