package main

import (
	"fmt"
	"strings"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/simulate"
)

// usualTable has enough games for its network to be found whole, so that what is lost is due to what was added.
var usualTable = simulate.Settings{Players: 100, Games: 600, Degree: 4}

func with(settings simulate.Settings, departures string) simulate.Settings {
	if departures != "none" {
		check(settings.Departures.UnmarshalText([]byte(departures)))
	}
	return settings
}

func (s *study) departures() {
	t := newTable("`--departures`", "default", "`--no-treatment`")
	for _, list := range strings.Fields(`none memory shocks regions trend cycle price lognormal counts units wild-game missing-code
		memory,trend,cycle shocks,lognormal regions,cycle,counts price,units,missing-code memory,shocks,lognormal,wild-game`) {
		games := s.play(3, with(usualTable, list))
		all := s.byDefault(games)
		target(all.mean(f1) >= 0.88, "%s: an F1 of 0.88: %s", list, all.f1AndBeta())
		t.add(list, all.f1AndBeta(), s.learn(games, learner.Settings{NoTreatment: true}).f1AndBeta())
	}
	s.publish("departures", t)
}

func (s *study) signs() {
	t := newTable("ties", "players x games", "right sign", "F1", "F1, `--signs mixed`")
	few := simulate.Settings{Players: 20, Games: 50}
	for _, c := range []struct {
		name         string
		table        simulate.Settings
		runs         int
		radius, flip float64
		benefits     simulate.Benefits
	}{
		{name: "complements", table: few, runs: 50, radius: 0.6},
		{name: "substitutes", table: few, runs: 50, radius: -0.6},
		{name: "complements", table: usualTable, runs: 5, radius: 0.6},
		{name: "substitutes", table: usualTable, runs: 5, radius: -0.6},
		{name: "substitutes, common shocks", table: with(usualTable, "shocks"), runs: 5, radius: -0.6},
		{name: "substitutes, homophily", table: usualTable, runs: 5, radius: -0.6, benefits: simulate.Homophilous},
		{name: "40% substitutes", table: usualTable, runs: 5, radius: 0.6, flip: 0.4},
	} {
		c.table.Radius, c.table.Substitutes, c.table.Benefits = &c.radius, c.flip, c.benefits
		games := s.play(c.runs, c.table)
		all := s.byDefault(games)
		right := percent(all.share(func(t trial) bool { return betaRatio(t) > 0 }))
		if c.flip > 0 {
			right = fmt.Sprintf("%s warn of both", percent(all.share(warns("--signs mixed"))))
		}
		t.add(c.name, size(c.table.Players, c.table.Games), right, rough(all.mean(f1)), rough(s.learn(games, learner.Settings{Signs: learner.Mixed}).mean(f1)))
	}
	s.publish("signs", t)
}
