package treat

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/schema"
)

// CheckControls refuses controls that do not fit the table, or that leave nothing to learn from whatever the actions.
func CheckControls(table *schema.Table) error {
	n, k := table.Players.Len(), table.Games.Len()
	coefficients := 1
	for _, c := range table.Controls {
		wanted := map[schema.Variation]int{schema.ByCell: n * k, schema.ByGame: k, schema.ByPlayer: n}[c.VariesBy]
		if wanted == 0 || len(c.Values) != wanted {
			return fault.Invalid("the control %q has %d values, which is not one for each %s: make it vary by cell, game or player", c.Name, len(c.Values), c.VariesBy)
		}
		for place, v := range c.Values {
			gap := c.VariesBy == schema.ByCell && !known(table.Actions[place]) && !known(v)
			if !gap && (!(math.Abs(v) < 1e100) || c.Categories != nil && (v != math.Floor(v) || v < 0 || int(v) >= len(c.Categories))) {
				return fault.Invalid("the control %q has the value %g: fill its gaps, or leave it out of --control-for", c.Name, v)
			}
		}
		if c.VariesBy == schema.ByGame {
			coefficients += max(1, distinct(c)-1)
		}
		// A few games or players beyond the coefficients are as good as none.
		const spare = 3
		if c.VariesBy == schema.ByGame && coefficients+spare > k || c.VariesBy == schema.ByPlayer && distinct(c)+spare > n {
			return explainsEverything(c.Name, fmt.Sprintf("nearly every %s has a value of its own", c.VariesBy))
		}
	}
	return nil
}

// distinct counts the categories in use. It is 0 for a number.
func distinct(c schema.Control) int {
	if c.Categories == nil {
		return 0
	}
	return len(slices.Compact(slices.Sorted(slices.Values(c.Values))))
}

func explainsEverything(name, why string) error {
	return fault.Invalid("--control-for %s explains everything, as %s, and leaves nothing to learn from: leave it out, or give a coarser column", name, why)
}

func (s *sheet) checkControls() error {
	for _, c := range s.table.Controls {
		// What is left of actions that were rounded to six digits.
		const rounding = 1e-10
		if s.explained[c.Name] > 1-rounding {
			return explainsEverything(c.Name, "the actions follow from it")
		}
	}
	return nil
}

// takeOutControls deals with those that vary by game or by cell. A control that varies by player becomes [sheet.shocks].
func (s *sheet) takeOutControls() {
	s.explained = map[string]float64{}
	var byCell []schema.Control
	measured := func(c schema.Control, takeOut func()) {
		before := s.squares()
		takeOut()
		left := floats.Sum(floats.DivTo(before, s.squares(), before)) / float64(s.n())
		s.explained[c.Name] = 1 - (1-s.explained[c.Name])*left
	}
	for _, c := range s.table.Controls {
		switch c.VariesBy {
		case schema.ByGame:
			measured(c, func() { s.regressOut(regressors(c.Values, len(c.Categories))...) })
		case schema.ByCell:
			byCell = append(byCell, c)
		}
	}
	// A regression of its own costs each player a game a coefficient, which is worth it only with games to spare.
	const gamesPerCoefficient = 30
	var own []schema.Control
	for _, c := range byCell {
		if more := max(1, len(c.Categories)-1); gamesPerCoefficient*(s.ownCoefficients+more) <= s.k {
			own, s.ownCoefficients = append(own, c), s.ownCoefficients+more
			measured(c, func() { s.regressEachOn(own) })
		}
	}
	// The rest share their coefficients. Turns among them converge to the joint regression.
	const turns = 10
	for turn := 0; len(own) < len(byCell) && turn < turns; turn++ {
		for _, c := range byCell {
			if slices.ContainsFunc(own, func(o schema.Control) bool { return o.Name == c.Name }) {
				measured(c, func() { s.regressEachOn(own) })
			} else {
				measured(c, func() { s.regressAllOn(c) })
			}
		}
	}
}

func (s *sheet) squares() []float64 {
	squares := make([]float64, s.n())
	s.eachRow(func(r int, row []float64) { squares[r] = 1e-300 + floats.Dot(row, row) })
	return squares
}

// regressors gives a number as it is, less its mean, and categories as a column of zeros and ones each.
func regressors(values []float64, categories int) (columns [][]float64) {
	if categories == 0 {
		column, sum, count := slices.Clone(values), 0.0, 0.0
		for _, v := range column {
			if known(v) {
				sum, count = sum+v, count+1
			}
		}
		for place, v := range column {
			if column[place] = v - sum/count; !known(v) || math.Abs(column[place]) < 1e-14*math.Abs(v) {
				column[place] = 0
			}
		}
		return [][]float64{column}
	}
	for range categories {
		columns = append(columns, make([]float64, len(values)))
	}
	for place, v := range values {
		if known(v) {
			columns[int(v)][place] = 1
		}
	}
	return columns
}

func (s *sheet) valuesOf(c schema.Control, r int) []float64 { return c.Values[s.players[r]*s.k:][:s.k] }

// regressEachOn gives each player coefficients of its own.
func (s *sheet) regressEachOn(controls []schema.Control) {
	s.eachRow(func(r int, _ []float64) {
		basis := slices.Clone(s.basis)
		for _, c := range controls {
			for _, column := range regressors(s.valuesOf(c, r), len(c.Categories)) {
				if factor.Orthonormalize(column, basis) {
					basis = append(basis, column)
				}
			}
		}
		s.regressRow(r, basis)
	})
}

// regressAllOn gives all players one slope, or one effect for each category, in the table's units.
func (s *sheet) regressAllOn(c schema.Control) {
	products, squares := make([]float64, max(1, len(c.Categories))), make([]float64, max(1, len(c.Categories)))
	visit := func(r int, body func(game, coefficient int, v float64)) {
		values, gaps := s.valuesOf(c, r), s.gaps[r]
		if c.Categories == nil {
			values = regressors(values, 0)[0]
			for _, series := range s.basis {
				factor.Remove(values, series, 1)
			}
		}
		for game, v := range values {
			switch {
			case len(gaps) > 0 && int(gaps[0]) == game:
				gaps = gaps[1:]
			case c.Categories == nil:
				body(game, 0, v)
			default:
				body(game, int(v), 1)
			}
		}
	}
	for r := range s.n() {
		visit(r, func(game, coefficient int, v float64) {
			products[coefficient] += v * s.units[r] * s.x[r*s.k+game]
			squares[coefficient] += v * v
		})
	}
	s.eachRow(func(r int, row []float64) {
		visit(r, func(game, coefficient int, v float64) {
			row[game] -= v * products[coefficient] / max(1e-300, squares[coefficient]) / s.units[r]
		})
		s.regressRow(r, s.basis)
	})
}

// shocks has one for each category of a control that varies by player. A number has
// two: one that all players share, and one that they follow as far as they differ in it.
func (s *sheet) shocks() (shocks []factor.Shock) {
	add := func(shock factor.Shock) {
		if len(shock.Players) > 1 && factor.Orthonormalize(shock.Exposures, nil) {
			shocks = append(shocks, shock)
		}
	}
	for _, c := range s.table.Controls {
		if c.VariesBy != schema.ByPlayer {
			continue
		}
		groups, values := make([]factor.Shock, max(1, len(c.Categories))), make([]float64, s.n())
		for r, i := range s.players {
			group := &groups[0]
			if values[r] = c.Values[i]; c.Categories != nil {
				group = &groups[int(values[r])]
			}
			group.Players, group.Exposures = append(group.Players, r), append(group.Exposures, 1)
		}
		if c.Categories == nil {
			groups = append(groups, factor.Shock{Players: groups[0].Players, Exposures: regressors(values, 0)[0]})
		}
		for _, group := range groups {
			add(group)
		}
	}
	return shocks
}
