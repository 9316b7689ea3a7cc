package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/graphlearn/graphlearn/internal/explore/cluster"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// published is the paper's setting of an algorithm for one real table. It gives the thetas as powers of 2.
func (a algorithm) published(beta, logTheta1, logTheta2 float64) learner.Settings {
	settings := a.with(math.Exp2(logTheta1), math.Exp2(logTheta2))
	settings.Beta = &beta
	return settings
}

func (s *study) paperOnRealTables() {
	t := newTable("table", "learner", "the paper", "ours, tuned", "at beta", "ours, at the paper's settings")
	for _, data := range []struct {
		name, path string
		betas      []float64
		published  []float64
		settings   []learner.Settings
	}{
		{
			"Village", "india-villages/01/actions.csv", []float64{-0.6, 0.1, 0.6, 2.6}, []float64{0.525, 0.564, 0.575, 0.576},
			[]learner.Settings{algorithms[0].published(0.1, -8.5, 1), algorithms[1].published(2.6, 7, -5.5)},
		},
		{
			"Trade", "world-trade/actions_log.csv", []float64{-0.6, 0.1, 0.6}, []float64{0.523, 0.570, 0.622, 0.677},
			[]learner.Settings{algorithms[0].published(-0.6, 1, -10), algorithms[1].published(-0.7, 11.5, -15.5)},
		},
	} {
		games := []game{s.read(data.path, schema.Shape{})}
		names := []string{"correlation", "glasso", algorithms[0].name, algorithms[1].name}
		tunings := []tuning{s.tune(games, []learner.Settings{plainCorrelation}), s.tune(games, glassos()[1:])}
		for which, a := range algorithms {
			candidates := []learner.Settings{data.settings[which]}
			for _, beta := range data.betas {
				for _, logTheta1 := range []float64{-5, 1, 7} {
					candidates = append(candidates, a.published(beta, logTheta1, -5.5), a.published(beta, logTheta1, 1))
				}
			}
			tunings = append(tunings, s.tune(games, candidates))
		}
		for which, tuned := range tunings {
			beta, asPublished := "", ""
			if best := tuned.bestBy(tuned.auc); best.Beta != nil {
				beta, asPublished = fmt.Sprint(*best.Beta), fixed(tuned.auc[0])
			}
			t.add(data.name, names[which], fixed(data.published[which]), fixed(slices.Max(tuned.auc)), beta, asPublished)
		}
	}
	s.publish("paper-tables", t)
}

// cantons clusters the Swiss cantons, as the paper does for want of a true network.
func (s *study) cantons() {
	const clusters = 3
	games := []game{s.read("swiss-cantons/shares_2008_2012.csv", schema.Shape{})}
	ids, t := games[0].table.Players.Text, newTable("learner", "cluster", "cluster", "cluster")
	var panels []*plot.Plot
	for which, settings := range []learner.Settings{algorithms[0].published(0.6, -6.2, -1.65), algorithms[1].published(0.67, 2, 3)} {
		edges := s.learn(games, settings)[0].Network.Edges
		labels, _, err := cluster.Spectral(s.ctx, sparse.FromEdges(len(ids), edges, 0), clusters)
		check(err)
		label := func(id string) int { return labels[slices.Index(ids, id)] }
		order := slices.SortedStableFunc(slices.Values(ids), func(a, b string) int { return cmp.Compare(label(a), label(b)) })
		row := append([]string{algorithms[which].name}, make([]string, clusters)...)
		for _, id := range order {
			if column := 1 + label(id); column <= clusters {
				row[column] = strings.TrimSpace(row[column] + " " + id)
			}
		}
		t.add(row...)

		weights := make([]float64, len(ids)*len(ids))
		for _, e := range edges {
			i, j := slices.Index(order, ids[e.Source]), slices.Index(order, ids[e.Target])
			weights[i*len(ids)+j], weights[j*len(ids)+i] = e.Weight, e.Weight
		}
		panel := heatMap(newPanel(algorithms[which].name+": weights, in order of cluster", "", ""), weights, []float64{0, slices.Max(weights)}, order, order, false)
		panel.X.Tick.Label.Font.Size, panel.Y.Tick.Label.Font.Size = 7, 8
		panels = append(panels, panel)
	}
	s.draw("cantons", 5.2, panels)
	s.publish("cantons", t)
}
