package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/simulate"
)

const instances, usualRadius = 20, 0.6

var (
	radii            = []float64{0.15, 0.3, 0.45, 0.6, 0.75, 0.9}
	comparedRadii    = []float64{0.3, 0.6, 0.9}
	theta1s, theta2s = []float64{1e-3, 1e-2, 0.1, 1, 10, 100, 1000}, []float64{1e-3, 1e-2, 0.1, 1, 10}
	plainCorrelation = learner.Settings{Learner: learner.Correlation, Normalize: learner.None}
)

// algorithm is one of the paper's two, with the benefits that it was made for.
type algorithm struct {
	name     string
	method   learner.Method
	benefits simulate.Benefits
}

var algorithms = []algorithm{
	{"Algorithm 1", learner.Independent, simulate.Independent},
	{"Algorithm 2", learner.Homophilous, simulate.Homophilous},
}

func (a algorithm) with(theta1, theta2 float64) learner.Settings {
	return learner.Settings{Learner: a.method, Normalize: learner.None, Theta1: &theta1, Theta2: &theta2, Tolerance: 1e-6}
}

// grid runs through theta1 fastest.
func (a algorithm) grid() (all []learner.Settings) {
	for _, theta2 := range theta2s {
		for _, theta1 := range theta1s {
			all = append(all, a.with(theta1, theta2))
		}
	}
	return all
}

func glassos() (all []learner.Settings) {
	for _, penalty := range []float64{0.001, 0.03, 0.1, 0.3, 1, 3} {
		all = append(all, learner.Settings{Learner: learner.Glasso, Normalize: learner.None, Penalty: &penalty, Tolerance: 1e-6})
	}
	return all
}

// setting is one of the paper's synthetic settings, with an algorithm tuned on its games.
type setting struct {
	algorithm algorithm
	graph     simulate.Graph
	radius    float64
}

func (c setting) simulation() simulate.Settings {
	return simulate.Settings{Graph: c.graph, Radius: &c.radius, Benefits: c.algorithm.benefits}
}

// paper runs the paper's synthetic experiments, which share their tuning.
func (s *study) paper() {
	tuned := map[setting]tuning{}
	for _, a := range algorithms {
		for _, graph := range graphs {
			for _, radius := range radii {
				c := setting{a, graph, radius}
				tuned[c] = s.tune(s.play(instances, c.simulation()), a.grid())
			}
		}
	}
	s.byRadius(tuned)
	s.byThetas(tuned)
	s.byFactors(tuned)
	s.byHomophily(tuned)
	s.benefits(tuned)
}

func (s *study) byRadius(tuned map[setting]tuning) {
	rows := make([][]*plot.Plot, len(algorithms))
	for row, a := range algorithms {
		for column, graph := range graphs {
			lines := []series{{name: a.name + ", tuned"}, {name: "glasso, tuned"}, {name: "correlation"}}
			for _, radius := range radii {
				c := setting{a, graph, radius}
				games := s.play(instances, c.simulation())
				for line, value := range []float64{
					slices.Max(tuned[c].auc),
					slices.Max(s.tune(games, glassos()).auc), s.learn(games, plainCorrelation).mean(auc),
				} {
					lines[line].values = append(lines[line].values, value)
				}
			}
			panel := newPanel(fmt.Sprintf("%s, %s benefits", graphNames[graph], a.benefits), "spectral radius", "AUC")
			rows[row] = append(rows[row], chart(panel, radii, 0.5, column == 0, lines...))
		}
	}
	s.draw("radius", 3.2, rows...)
}

func (s *study) byThetas(tuned map[setting]tuning) {
	label := func(thetas []float64) (labels []string) {
		for _, theta := range thetas {
			labels = append(labels, fmt.Sprint(theta))
		}
		return labels
	}
	for _, a := range algorithms {
		rows := make([][]*plot.Plot, len(comparedRadii))
		for row, radius := range comparedRadii {
			for _, graph := range graphs {
				panel := newPanel(fmt.Sprintf("%s, radius %g", graphNames[graph], radius), "theta1", "theta2")
				rows[row] = append(rows[row], heatMap(panel, tuned[setting{a, graph, radius}].auc, []float64{0.7, 1.001}, label(theta1s), label(theta2s), true))
			}
		}
		s.draw("thetas-"+string(a.method), 2.1, rows...)
	}
}

// vary measures an algorithm, with the thetas that are best at the usual radius, as one thing about the games changes.
func (s *study) vary(tuned map[setting]tuning, a algorithm, xs []float64, change func(*simulate.Settings, float64)) (lines []series) {
	for _, graph := range graphs {
		c, line := setting{a, graph, usualRadius}, series{name: graphNames[graph]}
		for _, x := range xs {
			simulation := c.simulation()
			change(&simulation, x)
			line.values = append(line.values, s.learn(s.play(instances, simulation), tuned[c].bestBy(tuned[c].auc)).mean(auc))
		}
		lines = append(lines, line)
	}
	return lines
}

func (s *study) byFactors(tuned map[setting]tuning) {
	factors := []struct {
		name   string
		xs     []float64
		scale  plot.Normalizer
		change func(*simulate.Settings, float64)
	}{
		{"games", []float64{5, 10, 20, 50, 100, 200}, plot.LogScale{}, func(g *simulate.Settings, x float64) { g.Games = int(x) }},
		{"noise (standard deviation)", []float64{0.03, 0.1, 0.3, 1, 3, 10}, plot.LogScale{}, func(g *simulate.Settings, x float64) { g.Noise = &x }},
		{"degree", []float64{2, 4, 6, 8, 10, 12}, plot.LinearScale{}, func(g *simulate.Settings, x float64) { g.Degree = x }},
	}
	rows := make([][]*plot.Plot, len(algorithms))
	for row, a := range algorithms {
		for column, f := range factors {
			panel := newPanel(a.name, f.name, "AUC")
			panel.X.Scale = f.scale
			rows[row] = append(rows[row], chart(panel, f.xs, 0.5, column == 0, s.vary(tuned, a, f.xs, f.change)...))
		}
	}
	s.draw("factors", 3.2, rows...)
}

func (s *study) byHomophily(tuned map[setting]tuning) {
	kinds, xs := []simulate.Benefits{simulate.WeakHomophily, simulate.MediumHomophily, simulate.StrongHomophily}, []float64{0, 1, 2}
	var row []*plot.Plot
	for column, a := range algorithms {
		lines := s.vary(tuned, a, xs, func(g *simulate.Settings, x float64) { g.Benefits = kinds[int(x)] })
		panel := chart(newPanel(a.name, "homophily", "AUC"), xs, 0.5, column == 0, lines...)
		panel.NominalX("weak", "medium", "strong")
		row = append(row, panel)
	}
	s.draw("homophily", 3, row)
}

func (s *study) benefits(tuned map[setting]tuning) {
	const repeats = 30
	published := [][]string{{"0.959 ± 0.005", "0.955 ± 0.007", "0.937 ± 0.008"}, {"0.982 ± 0.002", "0.921 ± 0.010", "0.909 ± 0.010"}}
	t := newTable("algorithm", "graph", "the paper", "ours, tuned for R²", "ours, tuned for AUC", "B = A")
	for row, a := range algorithms {
		for column, graph := range graphs {
			c := setting{a, graph, usualRadius}
			games := s.play(repeats, c.simulation())
			spread := func(settings learner.Settings) string {
				mean, deviation := stat.MeanStdDev(s.learn(games, settings).values(rSquared), nil)
				return fixed(mean) + " ± " + fixed(deviation)
			}
			noNetwork := 0.0
			for _, g := range games {
				noNetwork += math.Pow(stat.Correlation(g.truth.Benefits, g.table.Actions, nil), 2) / repeats
			}
			t.add(a.name, graphNames[graph], published[row][column],
				spread(tuned[c].bestBy(tuned[c].rSquared)), spread(tuned[c].bestBy(tuned[c].auc)), fixed(noNetwork))
		}
	}
	s.publish("benefits", t)
}
