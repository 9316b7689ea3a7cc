package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// bandTops are the upper ends of the bands in which probabilities are compared with the truth.
var bandTops = []float64{0.5, 0.8, 0.95, 1}

func newCalibration(first string) *table {
	header := []string{first}
	for _, top := range bandTops {
		header = append(header, fmt.Sprint("up to ", top))
	}
	return newTable(header...)
}

// addCalibration adds a row with each band's mean probability, and the share of its edges that are real.
func (t *table) addCalibration(name string, all trials) {
	// With fewer edges, chance alone would move the share by more than the target allows.
	const leastEdges = 50
	said, found := make([][]float64, len(bandTops)), make([][]float64, len(bandTops))
	for _, trial := range all {
		for e, probability := range trial.edgeMeasure(schema.Probability) {
			band, _ := slices.BinarySearch(bandTops, probability)
			said[band], found[band] = append(said[band], probability), append(found[band], indicator(trial.isReal(trial.Network.Edges[e])))
		}
	}
	row := append([]string{name}, make([]string, len(bandTops))...)
	for band := range bandTops {
		if len(said[band]) >= leastEdges {
			probability, share := stat.Mean(said[band], nil), stat.Mean(found[band], nil)
			row[1+band] = fmt.Sprintf("%.2f (%.2f)", share, probability)
			target(math.Abs(share-probability) <= 0.1, "%s: probability within 0.1 of the truth: %s", name, row[1+band])
		}
	}
	t.add(row...)
}

func (s *study) noise() {
	sizes := []struct{ players, games, runs int }{{20, 50, 20}, {40, 500, 10}, {500, 100, 4}}
	t := newTable("strangers with")
	for _, c := range sizes {
		(*t)[0] = append((*t)[0], size(c.players, c.games))
	}
	for _, kind := range []struct {
		name, departures string
		change           func(row []float64)
	}{
		{"normal noise", "none", nil},
		{"skewed amounts", "lognormal", nil},
		{"counts", "counts", nil},
		{"rare ones among zeros", "none", func(row []float64) {
			for game, action := range row {
				row[game] = indicator(action > 1.5)
			}
		}},
		{"games in different units", "units", nil},
		{"common shocks", "shocks", nil},
		{"trends, cycles and memory", "memory,trend,cycle", nil},
		{"random walks", "none", func(row []float64) { floats.CumSum(row, row) }},
	} {
		row := []string{kind.name}
		for _, c := range sizes {
			games := s.play(c.runs, with(simulate.Settings{Players: c.players, Games: c.games, Radius: new(0.0)}, kind.departures))
			for _, g := range games {
				for i := 0; kind.change != nil && i < c.players; i++ {
					kind.change(g.table.Row(i))
				}
			}
			all := s.byDefault(games)
			row = append(row, fmt.Sprintf("%.1f (%s)", all.mean(edges), percent(all.share(warns("no signal")))))
		}
		t.add(row...)
	}
	s.publish("noise", t)
}

// flicker counts the edges that a table's last game adds or removes.
func (s *study) flicker() {
	t := newTable("players x games", "`--departures`", "mean", "worst")
	for _, c := range []struct {
		players, games, runs int
		departures           string
	}{
		{20, 400, 20, "none"}, {200, 400, 5, "none"}, {1000, 400, 2, "none"},
		{200, 400, 3, "shocks,lognormal"}, {200, 400, 3, "memory,trend,cycle"},
	} {
		later := s.play(c.runs, with(simulate.Settings{Players: c.players, Games: c.games + 1}, c.departures))
		earlier := make([]game, len(later))
		for run, g := range later {
			earlier[run] = game{withoutLastGame(g.table), g.truth}
		}
		var changed []float64
		after := s.byDefault(later)
		for run, before := range s.byDefault(earlier) {
			kept := float64(evaluate.TrueEdges(before.Network.Edges, after[run].Network.Edges))
			changed = append(changed, (edges(before)+edges(after[run])-2*kept)/max(1, edges(before)))
		}
		mean := stat.Mean(changed, nil)
		target(mean < 0.05, "%s, %s: under 5%% of the edges change: %.3f", size(c.players, c.games), c.departures, mean)
		t.add(size(c.players, c.games), c.departures, fmt.Sprintf("%.1f%%", 100*mean), fmt.Sprintf("%.1f%%", 100*slices.Max(changed)))
	}
	s.publish("flicker", t)
}

func withoutLastGame(table *schema.Table) *schema.Table {
	k := table.Games.Len() - 1
	shorter := &schema.Table{Players: table.Players, Games: schema.IDs{Text: table.Games.Text[:k], Integer: table.Games.Integer}}
	for i := range table.Players.Len() {
		shorter.Actions = append(shorter.Actions, table.Row(i)[:k]...)
	}
	return shorter
}

// doubt measures --fdr and --bootstrap.
func (s *study) doubt() {
	const rate = 0.1
	t := newTable("players x games", "false at `--fdr 0.1`", "recall", "`stability` of real edges", "of false ones")
	for _, c := range []struct{ players, games, runs int }{{20, 50, 10}, {20, 400, 10}, {200, 200, 1}} {
		games := s.playAll(c.runs, simulate.Settings{Players: c.players, Games: c.games})
		kept, stabilities := s.learn(games, learner.Settings{FDR: rate}), map[bool][]float64{}
		for _, trial := range s.learn(games, learner.Settings{Bootstrap: 20}) {
			for e, stability := range trial.edgeMeasure(schema.Stability) {
				isReal := trial.isReal(trial.Network.Edges[e])
				stabilities[isReal] = append(stabilities[isReal], stability)
			}
		}
		target(kept.mean(falseShare) <= rate, "%s: false edges within the rate: %.3f", size(c.players, c.games), kept.mean(falseShare))
		t.add(size(c.players, c.games), percent(kept.mean(falseShare)), rough(kept.mean(recall)),
			rough(stat.Mean(stabilities[true], nil)), rough(stat.Mean(stabilities[false], nil)))
	}
	s.publish("doubt", t)
}
