package treat

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// Findings says what a plan would do, without applying it. It counts no cells.
func (p *Plan) Findings() []Finding {
	return p.findings(&sheet{wildCells: p.wildInSample, absentees: p.absentInSample})
}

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
	if len(s.absentees) > 0 {
		add("absences", "some players repeat one value for a long run of games, as if they were absent: "+
			Examples(len(s.absentees), func(a int) string { return strconv.Quote(p.table.Players.Text[s.absentees[a]]) }), "those games were taken as gaps")
	}
	if p.wildGames != nil {
		add("wild-games", "some games are many times as large as the rest: "+Examples(len(p.wildGames), func(g int) string {
			return strconv.Quote(p.table.Games.Text[p.wildGames[g]])
		}), "they were scaled down")
	} else if p.gameUnits != nil {
		add("game-units", "the games differ widely in spread, as if in different units", "each was divided by its spread")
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
			return fmt.Sprintf("%.6g of %q in game %q", p.table.Row(i)[game], p.table.Players.Text[i], p.table.Games.Text[game])
		}), "they were taken as gaps")
	}
	for _, c := range p.table.Controls {
		if share, measured := s.explained[c.Name]; measured {
			add("control", fmt.Sprintf("%q varies by %s and explains %.0f%% of the variance", c.Name, c.VariesBy, 100*max(0, share)), "that was taken out")
		} else if s.explained != nil && c.VariesBy == schema.ByPlayer {
			add("control", fmt.Sprintf("%q varies by player", c.Name), "what players who are alike in it share in each game was taken out")
		}
	}
	all = append(all, p.time.findings(p.table.Games.Len())...)
	if p.gameWeights != nil && (p.gameUnits == nil || p.wildGames != nil) {
		add("game-spreads", "the actions spread more widely in some games than in others", "those games were given less weight")
	}
	return all
}

// Codes names the finding of a code for gaps, which the user should confirm.
const Codes = "codes"

func (t timeStructure) findings(games int) (all []Finding) {
	var lengths []string
	if t.season > 0 {
		lengths = append(lengths, strconv.Itoa(t.season))
	}
	slow := false
	for _, frequency := range t.frequencies {
		// Under three turns are as well a step or a bend.
		if frequency*float64(games) < 3 {
			slow = true
		} else if length := strconv.FormatFloat(math.Round(10/frequency)/10, 'f', -1, 64); !slices.Contains(lengths, length) {
			lengths = append(lengths, length)
		}
	}
	if t.trend || slow {
		all = append(all, Finding{Name: "trend", Found: "the players' levels drift", Done: "each player's trend was taken out"})
	}
	if lengths != nil {
		periods := Examples(len(lengths), func(c int) string { return lengths[c] })
		all = append(all, Finding{Name: "cycles", Found: "the actions come round in cycles, of lengths in games " + periods, Done: "each player's pattern was taken out"})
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
