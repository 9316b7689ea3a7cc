package report

import (
	"math"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// mention is a player in a list. Place is its position in the page's data.
type mention struct {
	Place int
	Label string
}

// bar is a value, and its size as a percentage of the largest in its list.
type bar struct {
	Value   string
	Percent int
}

type topTie struct {
	Source, Target mention
	bar
}

type topPlayer struct {
	Player mention
	bar
}

type ranking struct {
	Title, Meaning string
	Players        []topPlayer
}

// mentionOf labels a player by id, followed by its "name" property if it has one.
func mentionOf(network *schema.Network, p part, i int) mention {
	label := network.Players.Text[i]
	for _, property := range network.Properties {
		if name := propertyText(property.Values[i]); strings.EqualFold(property.Name, "name") && name != "" && name != label {
			return mention{p.place[i], name + " (" + label + ")"}
		}
	}
	return mention{p.place[i], label}
}

func newBar(value, largest float64) bar {
	if !(largest > 0) {
		return bar{Value: figure(value)}
	}
	return bar{figure(value), int(math.Round(100 * math.Abs(value) / largest))}
}

func topTies(network *schema.Network, p part) []topTie {
	return pick(network.Edges, p.edges[:min(listed, len(p.edges))], func(e schema.Edge) topTie {
		return topTie{mentionOf(network, p, e.Source), mentionOf(network, p, e.Target), newBar(e.Weight, network.Edges[p.edges[0]].Weight)}
	})
}

func topPlayers(network *schema.Network, p part) ranking {
	measure := rankingMeasure(network)
	r := ranking{Title: "Key players", Meaning: "How far total action would fall if the player left, the others' response included."}
	if measure.Name != schema.KeyPlayer {
		r = ranking{Title: "Best-connected players", Meaning: "The sum of the player's weights. Key players need a stable game, and this run has none."}
	}
	top, largest := descending(measure.Values), 0.0
	top = top[:min(listed, len(top))]
	for _, i := range top {
		largest = max(largest, math.Abs(measure.Values[i]))
	}
	r.Players = each(top, func(i int) topPlayer {
		return topPlayer{mentionOf(network, p, i), newBar(measure.Values[i], largest)}
	})
	return r
}
