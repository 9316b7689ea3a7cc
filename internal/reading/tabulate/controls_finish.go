package tabulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/schema"
)

// finishControls comes last, and lays each control out for the players and games that the table has kept.
func (p *part) finishControls(t *schema.Table) error {
	if len(p.controls) == 0 {
		return nil
	}
	// A row of a wide table has one value for all its games, and a transposed one for all its players.
	whole := ident.Axis{IDs: schema.IDs{Text: []string{""}}, Place: []uint32{0}}
	players, games := whole, whole
	if p.plan.Player >= 0 {
		players = ident.Locate(p.players.Text, t.Players)
	}
	if p.plan.Game >= 0 {
		games = ident.Locate(p.games.Text, t.Games)
	}
	for _, c := range p.controls {
		laid, err := c.layOut(t, players, games)
		if err != nil {
			return err
		}
		if laid.VariesBy == "" {
			warn(t, "left out the control %s, which has one value throughout", c.name())
			continue
		}
		if err := c.checkComplete(t, laid); err != nil {
			return err
		}
		if a, b, found := findTwins(laid.Categories); found {
			warn(t, "the values %+.60q and %+.60q of the control %s look alike but count as two", a, b, c.name())
		}
		c.reconsiderCodes(t, &laid)
		t.Controls = append(t.Controls, laid)
	}
	return nil
}

// settleWords turns the words into numbers if all are such, or else into positions in the sorted categories that it returns.
func (c *control) settleWords(t *schema.Table) (categories []string, err error) {
	number, place, hasNumbers := c.firstNumber()
	values := make([]float64, c.vocabulary.Len())
	var others []string // the words that are no numbers
	for i, word := range c.vocabulary.Text {
		n, err := locale.ParseNumber([]byte(word))
		if values[i] = n.Value; err != nil || !hasNumbers && (len(word) > 1 && word[0] == '0' || math.IsNaN(n.Value)) {
			others = append(others, word)
		}
	}
	slices.Sort(others)
	switch {
	case len(others) > 0 && hasNumbers:
		return nil, fault.Invalid("the column %s, given in --control-for, has both numbers, such as %v (%s), and text, such as %s: correct the text, or if all are names, give --control-for %q",
			c.name(), number, place, phrase.Quote(others[0]), raw.Trim(c.column.Name)+":category")
	case c.kind == roles.Category || len(others) > 0 || c.kind == "" && !hasNumbers && c.column.Type == raw.String:
		order := c.vocabulary.PlayerOrder()
		for i, at := range order.Place {
			values[i] = float64(at)
		}
		if categories = order.IDs.Text; c.kind == "" && len(others) > 0 && 2*len(others) < len(values) && others[0][0] != '0' {
			warn(t, "took the control %s as a category, since it has %s among its numbers", c.name(), phrase.List(others, 3))
		}
	}
	for e := range c.words.All {
		e.Value = values[int(e.Value)]
	}
	if hasNumbers {
		c.kind = roles.Number
	}
	c.numbers.Take(&c.words)
	return categories, nil
}

func (c *control) firstNumber() (value float64, place raw.Place, ok bool) {
	for _, chunk := range c.numbers.Chunks() {
		if i := slices.IndexFunc(chunk.Entries, func(e matrix.Entry) bool { return !math.IsNaN(e.Value) }); i >= 0 {
			return chunk.Entries[i].Value, chunk.Place(i), true
		}
	}
	return 0, place, false
}

// layOut leaves VariesBy empty for a control that does not vary.
func (c *control) layOut(t *schema.Table, players, games ident.Axis) (laid schema.Control, err error) {
	laid.Name = raw.Trim(c.column.Name)
	if laid.Categories, err = c.settleWords(t); err != nil {
		return laid, err
	}
	if err := c.refuseGaps(players, games); err != nil {
		return laid, err
	}
	layout, err := matrix.LayOut(&c.numbers, players, games)
	if err != nil {
		return laid, err
	}
	for cell, values := range layout.Repeats {
		known := values[max(0, slices.IndexFunc(values, func(r matrix.Repeat) bool { return !math.IsNaN(r.Value) })):]
		switch low, high := known[0], known[len(known)-1]; {
		case cmp.Compare(low.Value, high.Value) == 0:
			layout.Values[cell] = low.Value
		case laid.Categories != nil:
			return laid, fault.Invalid("the control %s is %s at %s and %s at %s, and those rows are combined into one: a category must be the same in both. Use finer games, or take the column out of --control-for",
				c.name(), phrase.Quote(laid.Categories[int(low.Value)]), layout.Place(low), phrase.Quote(laid.Categories[int(high.Value)]), layout.Place(high))
		default:
			var finite bool
			if layout.Values[cell], finite = matrix.Combine(known, schema.AggregateMean); !finite {
				return laid, fault.Invalid("the values of the control %s are too large to average: rescale them", c.name())
			}
			c.kind = roles.Number
		}
	}
	c.numbers = matrix.Entries{}
	laid.VariesBy, laid.Values = findVariation(layout.Values, players.IDs.Len(), games.IDs.Len())
	matrix.DropUnusedCategories(&laid)
	return laid, nil
}

// refuseGaps finds a row that has an action in the table, and no value of the control.
func (c *control) refuseGaps(players, games ident.Axis) error {
	var first raw.Place
	count := 0
	for _, chunk := range c.numbers.Chunks() {
		for i, e := range chunk.Entries {
			if math.IsNaN(e.Value) && players.Place[e.Player] != ident.Absent && games.Place[e.Game] != ident.Absent {
				if count++; count == 1 {
					first = chunk.Place(i)
				}
			}
		}
	}
	if count == 0 {
		return nil
	}
	return fault.Invalid("the control %s has %s, the first at %s, and it must be known wherever there is an action: fill them in, leave those rows out, or take the column out of --control-for",
		c.name(), phrase.Count(count, "gap"), first)
}

// findVariation reduces an N x K matrix to a value for each player or each game, if that loses nothing.
func findVariation(values []float64, n, k int) (schema.Variation, []float64) {
	byPlayer, byGame := slices.Repeat([]float64{math.NaN()}, n), slices.Repeat([]float64{math.NaN()}, k)
	playersHold, gamesHold := true, true
	agrees := func(held *float64, value float64) bool {
		if math.IsNaN(*held) {
			*held = value
		}
		return *held == value
	}
	for cell, value := range values {
		if !math.IsNaN(value) {
			playersHold = playersHold && agrees(&byPlayer[cell/k], value)
			gamesHold = gamesHold && agrees(&byGame[cell%k], value)
		}
	}
	known := slices.DeleteFunc(slices.Clone(byPlayer), math.IsNaN)
	switch {
	case playersHold && len(slices.Compact(known)) <= 1:
		return "", nil
	case playersHold:
		return schema.ByPlayer, byPlayer
	case gamesHold:
		return schema.ByGame, byGame
	}
	return schema.ByCell, values
}

// checkComplete refuses a control that is unknown where --missing has filled in an action.
func (c *control) checkComplete(t *schema.Table, laid schema.Control) error {
	for at, value := range laid.Values {
		if !math.IsNaN(value) || laid.VariesBy == schema.ByCell && math.IsNaN(t.Actions[at]) {
			continue
		}
		var where string
		switch k := t.Games.Len(); laid.VariesBy {
		case schema.ByPlayer:
			where = "player " + phrase.Quote(t.Players.Text[at])
		case schema.ByGame:
			where = "game " + phrase.Quote(t.Games.Text[at])
		default:
			where = fmt.Sprintf("player %s in game %s", phrase.Quote(t.Players.Text[at/k]), phrase.Quote(t.Games.Text[at%k]))
		}
		return fault.Invalid("the control %s has no value for %s, whose gap --missing fills: give it a row with that value, or choose --missing model, which needs none", c.name(), where)
	}
	return nil
}

// reconsiderCodes makes a category of whole numbers that sort players or games into few, large groups, such as
// the numbers of regions or weekdays. Little is lost if they are amounts: categories can fit any line.
func (c *control) reconsiderCodes(t *schema.Table, laid *schema.Control) {
	if c.kind != "" || laid.Categories != nil || laid.VariesBy == schema.ByCell {
		return
	}
	codes := slices.Compact(slices.Sorted(slices.Values(laid.Values)))
	switch {
	case len(codes) <= 2: // the same either way
	case len(codes)*len(codes) > len(laid.Values): // more groups than a group has members
		warn(t, "took the control %s as a number; if its values are codes, give --control-for %q", c.name(), laid.Name+":category")
	default:
		for i, value := range laid.Values {
			at, _ := slices.BinarySearch(codes, value)
			laid.Values[i] = float64(at)
		}
		for _, code := range codes {
			laid.Categories = append(laid.Categories, strconv.FormatFloat(code, 'f', -1, 64))
		}
		warn(t, "took the control %s as a category, since it has only %d whole numbers; if they are amounts, give --control-for %q", c.name(), len(codes), laid.Name+":number")
	}
}
