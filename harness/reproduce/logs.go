package main

import (
	"fmt"

	"github.com/graphlearn/graphlearn/simulate"
)

func (s *study) simulatedLogs() {
	t := newTable(append([]string{"players x games", "network", "taken up"}, publishedHeader...)...)
	for _, c := range []struct {
		players, games int
		graph          simulate.Graph
		takeUp         float64
	}{
		{2000, 5000, simulate.WattsStrogatz, 0.15},
		{2000, 5000, simulate.WattsStrogatz, 0.05},
		{2000, 500, simulate.WattsStrogatz, 0.15},
		{2000, 5000, simulate.BarabasiAlbert, 0.15},
		{20_000, 10_000, simulate.ErdosRenyi, 0.15},
	} {
		all := s.byDefault(s.play(1, simulate.Settings{Events: true, Players: c.players, Games: c.games, Graph: c.graph, Degree: 4, TakeUp: &c.takeUp}))
		t.add(append([]string{size(c.players, c.games), graphNames[c.graph], fmt.Sprint(c.takeUp)}, all.published()...)...)
	}
	s.publish("simulated-logs", t)
}
