package report

import (
	"math"
	"strings"

	"github.com/graphlearn/graphlearn/internal/explore/verdict"
	"github.com/graphlearn/graphlearn/schema"
)

// mention is a player in a list. Place is its position in the page's data.
type mention struct {
	Place int
	Label string
}

// bar is a value, and its size as a percentage of the largest in its list.
type bar struct {
	Value    string
	Percent  int
	Negative bool
}

type topTie struct {
	Source, Target mention
	bar
	Probability string
	Known       bool
}

// tieList is a card of ties, or else says that there is None.
type tieList struct {
	ID, Title, Meaning, None string
	Ties                     []topTie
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
	return bar{figure(value), int(math.Round(100 * math.Abs(value) / largest)), value < 0}
}

func tieLists(network *schema.Network, p part) []tieList {
	probability, known := valuesOf(network.EdgeMeasures, schema.Probability), valuesOf(network.EdgeMeasures, schema.Known)
	row := func(at int) topTie {
		e := network.Edges[at]
		tie := topTie{Source: mentionOf(network, p, e.Source), Target: mentionOf(network, p, e.Target), Known: known != nil && known[at] == 1}
		tie.bar = newBar(e.Weight, math.Abs(network.Edges[p.edges[0]].Weight))
		if probability != nil {
			tie.Probability = verdict.Percent(probability[at])
		}
		return tie
	}
	lists := []tieList{{"top-ties", "Strongest ties", "The pairs whose actions depend most on one another.", "The network has no ties.", each(p.edges[:min(listed, len(p.edges))], row)}}
	if known != nil {
		lists = append(lists, tieList{"found-ties", "Likeliest missing ties", "The pairs that were found, beyond the known ties.", "No further tie was found.", each(p.found, row)})
	}
	return lists
}

func topPlayers(network *schema.Network, p part) ranking {
	measure := rankingMeasure(network)
	r := ranking{Title: "Key players", Meaning: "How far total action would fall if the player left, the others' response included."}
	if measure.Name != schema.KeyPlayer {
		r = ranking{Title: "Best-connected players", Meaning: "The sum of the sizes of the player's weights. Key players need a stable game, and this run has none."}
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
