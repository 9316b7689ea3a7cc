package treat

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// Findings says what a plan would do, without applying it. It counts no cells.
func (p *Plan) Findings() []Finding { return p.findings(&sheet{wildCells: p.wildInSample}) }

// findings lists the steps in the order in which they were taken on s.
func (p *Plan) findings(s *sheet) (all []Finding) {
	add := func(name, found, done string) { all = append(all, Finding{Name: name, Found: found, Done: done}) }
	if len(p.codes) > 0 {
		var codes []string
		for _, code := range p.codes {
			codes = append(codes, strconv.FormatFloat(code, 'f', -1, 64))
		}
		add(Codes, fmt.Sprintf("the repeated value %s lies far from all other actions, like a code for a gap (if it is one, give --na=%s --missing model)",
			strings.Join(codes, " or "), strings.Join(codes, ",")), fmt.Sprintf("its %d cells were taken as gaps", s.codedCells))
	}
	if p.wildGames != nil {
		add("wild-games", "some games are many times as large as the rest: "+Examples(len(p.wildGames), func(g int) string {
			return fmt.Sprintf("%q (%.0f times)", p.table.Games.Text[p.wildGames[g]], 1/p.gameUnits[p.wildGames[g]])
		}), "they were scaled down")
	} else if p.gameUnits != nil {
		add("game-units", "the games are in different units", "each was divided by its spread")
	}
	if p.scale != asGiven {
		change := Finding{"logarithms", "the actions are skewed, like amounts or counts", "the network was learned from their logarithms", true}
		if p.scale == normalScores {
			change = Finding{"normal-scores", "the actions are skewed or have heavy tails", "the network was learned from each player's ranks, as normal scores", true}
		}
		all = append(all, change)
	}
	if len(s.wildCells) > 0 {
		add("wild-cells", "some actions lie far from all others of their player: "+Examples(len(s.wildCells), func(c int) string {
			i, game := s.wildCells[c][0], s.wildCells[c][1]
			return fmt.Sprintf("%g of %q in game %q", p.table.Row(i)[game], p.table.Players.Text[i], p.table.Games.Text[game])
		}), "they were taken as gaps")
	}
	for _, c := range p.table.Controls {
		if share, measured := s.explained[c.Name]; measured {
			add("control", fmt.Sprintf("%q varies by %s and explains %.0f%% of the variance", c.Name, c.VariesBy, 100*max(0, share)), "that was taken out")
		} else if s.explained != nil && c.VariesBy == schema.ByPlayer {
			add("control", fmt.Sprintf("%q varies by player", c.Name), "what players who are alike in it share in each game was taken out")
		}
	}
	all = append(all, p.time.findings()...)
	if p.gameWeights != nil && (p.gameUnits == nil || p.wildGames != nil) {
		add("game-spreads", "the actions spread more widely in some games than in others", "those games were given less weight")
	}
	return all
}

// Codes names the finding of a code for gaps, which the user should confirm.
const Codes = "codes"

func (t timeStructure) findings() (all []Finding) {
	if t.trend {
		all = append(all, Finding{Name: "trend", Found: "the players have trends", Done: "each player's straight line was taken out"})
	}
	if len(t.frequencies) > 0 {
		periods := Examples(len(t.frequencies), func(c int) string { return strconv.FormatFloat(math.Round(10/t.frequencies[c])/10, 'f', -1, 64) })
		all = append(all, Finding{Name: "cycles", Found: "the actions come round in cycles, of lengths in games " + periods, Done: "each player's waves were taken out"})
	}
	if len(t.memory) > 0 || t.ownMemory {
		found := "each game resembles the one before, for some players more than others"
		if len(t.memory) > 0 {
			found = fmt.Sprintf("each game resembles the one before or other earlier ones (correlation %.2f at one game's distance)", t.memory[0])
		}
		all = append(all, Finding{Name: "memory", Found: found, Done: "only what earlier games did not predict was used"})
	}
	return all
}

// Examples names the first few of so many things, and counts the rest.
func Examples(count int, name func(place int) string) string {
	const most = 3
	var names []string
	for place := range min(count, most) {
		names = append(names, name(place))
	}
	if count > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), count-most)
	}
	return strings.Join(names, ", ")
}
