package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// cell is an action, with one standard normal value of its player's and one of its game's.
type cell struct{ action, player, game, gameMean float64 }

// distort rewrites every action of some games.
func distort(games []game, change func(cell) float64) []game {
	random := rand.New(rand.NewPCG(firstSeed, 0))
	for _, g := range games {
		n, k := g.table.Players.Len(), g.table.Games.Len()
		shocks, means := make([]float64, k), make([]float64, k)
		for game := range shocks {
			shocks[game] = random.NormFloat64()
		}
		for i := range n {
			floats.AddScaled(means, 1/float64(n), g.table.Row(i))
		}
		for i := range n {
			row, own := g.table.Row(i), random.NormFloat64()
			for game, action := range row {
				row[game] = change(cell{action, own, shocks[game], means[game]})
			}
		}
	}
	return games
}

type distortion struct {
	name   string
	change func(cell) float64
}

var (
	asPlayed = distortion{"as played", func(c cell) float64 { return c.action }}
	centred  = distortion{"each game centred", func(c cell) float64 { return c.action - c.gameMean }}
	shocked  = distortion{"a common shock in each game", func(c cell) float64 { return c.action + 3*c.game }}
)

func (s *study) sign() {
	t := newTable("benefits", "radius", "table", "right sign", "called weak", "wrong, not called weak", "mean beta", "true beta")
	add := func(benefits simulate.Benefits, radius float64, d distortion) {
		all := s.learn(distort(s.playAll(100, simulate.Settings{Radius: &radius, Benefits: benefits}), d.change), learner.Settings{AutoBeta: true})
		right, weak := func(t trial) bool { return t.Fit.Beta*radius > 0 }, warns("sign of beta is weak")
		t.add(string(benefits), fmt.Sprint(radius), d.name, fmt.Sprintf("%.1f%%", 100*all.share(right)), percent(all.share(weak)),
			fmt.Sprintf("%.1f%%", 100*all.share(func(t trial) bool { return !right(t) && !weak(t) })),
			fmt.Sprintf("%.2f", all.mean(func(t trial) float64 { return t.Fit.Beta })),
			fmt.Sprintf("%.2f", all.mean(func(t trial) float64 { return t.truth.Beta })))
	}
	for _, radius := range []float64{0.6, -0.6, 0.3, -0.3, 0.9, -0.9} {
		add(simulate.Independent, radius, asPlayed)
	}
	for _, d := range []distortion{centred, shocked} {
		add(simulate.Independent, 0.6, d)
		add(simulate.Independent, -0.6, d)
	}
	for _, radius := range []float64{0.3, 0.6, -0.6} {
		add(simulate.Homophilous, radius, asPlayed)
	}
	s.publish("sign", t)
}

func (s *study) noise() {
	sizes := []struct{ players, games, runs int }{{20, 50, 100}, {20, 500, 50}, {200, 50, 50}, {1000, 30, 20}}
	t := newTable("table")
	for _, size := range sizes {
		(*t)[0] = append((*t)[0], fmt.Sprintf("%d x %d (%d runs)", size.players, size.games, size.runs))
	}
	add := func(radius float64, d distortion) {
		row := []string{d.name}
		for _, size := range sizes {
			games := distort(s.play(size.runs, simulate.Settings{Players: size.players, Games: size.games, Radius: &radius}), d.change)
			all := s.learn(games, learner.Settings{FDR: 0.1})
			row = append(row, fmt.Sprintf("%s, %.1f", percent(all.share(warns("no signal"))), all.mean(edges)))
		}
		t.add(row...)
	}
	for _, d := range []distortion{
		{"normal noise", asPlayed.change},
		{"lognormal noise", func(c cell) float64 { return math.Exp(1.5 * c.action) }},
		{"rare ones among zeros", func(c cell) float64 { return math.Max(0, math.Copysign(1, c.action-1.5)) }},
		{"noise, games in different units", func(c cell) float64 { return (5 + c.action) * math.Exp(1.5*c.game) }},
		{"noise, players in different units", func(c cell) float64 { return c.action * math.Exp(c.player) }},
		{"noise, " + centred.name, centred.change},
		{"noise, " + shocked.name, shocked.change},
		{"both a shock and players in different units", func(c cell) float64 { return c.action*math.Exp(c.player) + 3*c.game }},
	} {
		add(0, d)
	}
	add(0.3, distortion{"*a network of radius 0.3*", asPlayed.change})
	add(0.6, distortion{"*a network of radius 0.6*", asPlayed.change})
	s.publish("noise", t)
}

func (s *study) falseDiscoveries() {
	t := newTable("players x games", "benefits", "radius", "false, all edges", "false, at 0.1", "the same, pooled", "true edges found", "false at 0.1, `independent`")
	for _, size := range []struct{ players, games, runs int }{{20, 50, 50}, {20, 1000, 15}, {200, 200, 4}, {200, 2000, 1}} {
		for _, g := range []simulate.Settings{
			{Benefits: simulate.Independent, Radius: new(0.3)}, {Benefits: simulate.Independent, Radius: new(0.6)},
			{Benefits: simulate.Independent, Radius: new(-0.6)}, {Benefits: simulate.Homophilous, Radius: new(0.6)},
		} {
			g.Players, g.Games = size.players, size.games
			games := s.playAll(size.runs, g)
			kept := s.learn(games, learner.Settings{FDR: 0.1})
			byPaper := s.learn(games, learner.Settings{FDR: 0.1, Beta: new(math.Copysign(0.5, *g.Radius))})
			t.add(fmt.Sprintf("%d x %d", g.Players, g.Games), string(g.Benefits), fmt.Sprint(*g.Radius),
				percent(s.learn(games, learner.Settings{}).mean(falseShare)), percent(kept.mean(falseShare)),
				fmt.Sprintf("%.0f of %.0f", floats.Sum(kept.values(edges))-floats.Sum(kept.values(realEdges)), floats.Sum(kept.values(edges))),
				percent(kept.mean(recall)), percent(byPaper.mean(falseShare)))
		}
	}
	s.publish("fdr", t)
}

func (s *study) stability() {
	t := newTable("players x games", "radius", "real edges", "false edges", "real, of those at 0.9 or more")
	for _, g := range []simulate.Settings{
		{Players: 20, Games: 50, Radius: new(0.6)}, {Players: 20, Games: 400, Radius: new(0.6)}, {Players: 100, Games: 100, Radius: new(0.6)},
	} {
		stabilities := map[bool][]float64{}
		for _, trial := range s.learn(s.playAll(3, g), learner.Settings{Bootstrap: 50}) {
			for e, edge := range trial.Network.Edges {
				isReal := slices.ContainsFunc(trial.truth.Edges, func(other schema.Edge) bool { return other.Source == edge.Source && other.Target == edge.Target })
				stabilities[isReal] = append(stabilities[isReal], trial.Network.EdgeMeasures[0].Values[e])
			}
		}
		stable := func(isReal bool) float64 {
			return float64(floats.Count(func(v float64) bool { return v >= 0.9 }, stabilities[isReal]))
		}
		t.add(fmt.Sprintf("%d x %d", g.Players, g.Games), fmt.Sprint(*g.Radius), fmt.Sprintf("%.2f", stat.Mean(stabilities[true], nil)),
			fmt.Sprintf("%.2f", stat.Mean(stabilities[false], nil)), percent(stable(true)/(stable(true)+stable(false))))
	}
	s.publish("stability", t)
}
