package main

import (
	"fmt"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// caveats say what a prediction from this run leaves out.
func caveats(network *schema.Network, run *schema.Run) (all []string) {
	if len(network.Edges) == 0 {
		all = append(all, "the network has no edge, so no change spreads from one player to another; real ties that the games were too few to show would spread it")
	} else if text := understatement(network, run); text != "" {
		all = append(all, text)
	}
	if at := slices.IndexFunc(run.Treatments, func(t schema.Treatment) bool { return t.Nonlinear }); at >= 0 {
		all = append(all, fmt.Sprintf("the network was learned from transformed actions (%s), and is applied here to the actions in their own units: "+
			"go by who moves and in which direction, and take the sizes as a rough guide", run.Treatments[at].Name))
	}
	return all
}

// understatement says how much of a change's spread is lost with the ties that were not found.
//
// A push on everyone spreads by about x/(1 - x), where x is beta times the mean sum of a player's weights.
// If the ties that were found are a share r of the real ones, and like the rest, the real x is x/r.
// On simulated tables of 200 players in 60 to 240 games, that is within a factor of 1.5 of the truth nine times in ten.
func understatement(network *schema.Network, run *schema.Run) string {
	// Below notable the loss is no more than the noise in the weights. Beyond manyTimes a figure would mean little.
	const notable, manyTimes = 1.1, 10
	if run.ExpectedRecall == nil {
		return ""
	}
	recall, x := *run.ExpectedRecall, 0.0
	for _, e := range network.Edges {
		x += 2 * network.Beta * e.Weight / float64(network.Players.Len())
	}
	size := "many times"
	if factor := (1 - x) / (recall - x); x < recall && factor < notable {
		return ""
	} else if x < recall && factor < manyTimes {
		size = fmt.Sprintf("about %.2g times", factor)
	}
	return fmt.Sprintf("the games were too few to show more than about %.0f%% of the real ties, so the totals may be understated: "+
		"the part of a change that spreads to other players may be %s as large", 100*recall, size)
}
