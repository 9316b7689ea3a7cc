package main

import (
	"fmt"
	"slices"
	"syscall"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// peers sets the default beside the usual estimators of a Gaussian graphical model.
func (s *study) peers() {
	versions := s.rVersions()
	t := newTable(append([]string{"players x games", "network", "default"}, rPeers...)...)
	columns := make([][]float64, 1+len(rPeers))
	for _, c := range []struct {
		players, games, runs int
		graph                simulate.Graph
		radius               float64
	}{
		{20, 100, 2, simulate.WattsStrogatz, 0.6},
		{20, 400, 2, simulate.ErdosRenyi, 0.6},
		{50, 400, 2, simulate.BarabasiAlbert, 0.6},
		{100, 200, 2, simulate.WattsStrogatz, 0.6},
		{100, 800, 2, simulate.WattsStrogatz, -0.6},
		{200, 400, 1, simulate.WattsStrogatz, 0.6},
		{200, 800, 1, simulate.ErdosRenyi, 0.6},
		{200, 1600, 1, simulate.BarabasiAlbert, 0.6},
		{200, 1600, 1, simulate.WattsStrogatz, 0.6},
	} {
		scores, seconds := make([][]float64, len(columns)), make([][]float64, len(columns))
		for _, g := range s.play(c.runs, simulate.Settings{Players: c.players, Games: c.games, Graph: c.graph, Radius: &c.radius}) {
			for column, a := range append([]answer{s.timeDefault(g.table)}, s.askR(g.table, versions)...) {
				if column > 0 {
					// The peers cannot know that all ties have one sign, so their edges of the other sign are forgiven.
					a.Edges = slices.DeleteFunc(a.Edges, func(e schema.Edge) bool { return e.Weight*c.radius < 0 })
				}
				if a.inTime {
					scores[column], seconds[column] = append(scores[column], f1(trial{g, &learner.Result{Network: &a.Network}})), append(seconds[column], a.seconds)
				}
			}
		}
		row := []string{size(c.players, c.games), graphNames[c.graph]}
		if c.radius < 0 {
			row[1] = "substitutes"
		}
		finished := !slices.ContainsFunc(scores, func(each []float64) bool { return len(each) < c.runs })
		for column := range columns {
			if len(scores[column]) < c.runs {
				row = append(row, "out of time")
				continue
			}
			score := stat.Mean(scores[column], nil)
			row = append(row, fmt.Sprintf("%.2f (%.2f)", score, stat.Mean(seconds[column], nil)))
			target(score <= stat.Mean(scores[0], nil)+0.02, "%s, %s: more than 0.02 behind %s", row[0], row[1], (*t)[0][2+column])
			if finished {
				columns[column] = append(columns[column], score)
			}
		}
		t.add(row...)
	}
	for peer, column := range columns[1:] {
		target(stat.Mean(columns[0], nil) > stat.Mean(column, nil), "behind %s in mean F1", rPeers[peer])
	}
	t.addMeans(2, columns)
	(*t)[len(*t)-1][1] = versions
	s.publish("peers", t)
}

func (s *study) timeDefault(table *schema.Table) answer {
	start := processorTime()
	result := must(learner.Learn(s.ctx, table, learner.Settings{Threads: 1}))
	return answer{*result.Network, (processorTime() - start).Seconds(), true}
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
