// Package roles matches the columns of a source to a [schema.Shape], and refuses a shape that fits none.
package roles

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Plan says what each column of a source is for.
type Plan struct {
	Shape   schema.Shape
	Columns []raw.Column
	// These are positions in a row, or -1 where the layout has no such column.
	Player, Game, Partition int
	// Actions has one column in a long table, and one or none in an event log. Otherwise each is a game, or a player.
	Actions    []int
	Properties []int
	Controls   []Control
	// Unnamed are the columns without a heading of their own. They must be empty, or number the rows.
	Unnamed []int
	// Zone is where periods begin.
	Zone *time.Location
}

// Control is a column that holds a known cause of the actions.
type Control struct {
	At int
	// Kind is empty where the values are to show it.
	Kind ControlKind
}

// ControlKind is what a control's values are.
type ControlKind string

// The kinds of control.
const (
	Number   ControlKind = "number"
	Category ControlKind = "category"
)

// NewPlan matches the columns to the shape. partition names the column that
// splits the source, or is empty.
func NewPlan(shape schema.Shape, columns []raw.Column, partition string) (*Plan, error) {
	if err := CheckShape(shape); err != nil {
		return nil, err
	}
	shape.Layout = cmp.Or(shape.Layout, schema.LayoutLong)
	p := &Plan{Shape: shape, Columns: columns, Player: -1, Game: -1, Partition: -1}
	p.Zone, _ = locale.Zone(shape.TimeZone) // CheckShape has tried it
	m := &matcher{columns: columns, roles: make([]string, len(columns))}
	p.claimLayout(m, partition)
	if partition != "" {
		p.Partition = m.claim("--partition-by", partition)
	}
	for _, name := range m.rejoin(shape.PlayerProperties) {
		if at := m.share("--player-properties", name); !slices.Contains(p.Properties, at) {
			p.Properties = append(p.Properties, at)
		}
	}
	for _, name := range m.rejoin(shape.ControlFor) {
		if control := m.findControl(name); !slices.ContainsFunc(p.Controls, func(c Control) bool { return c.At == control.At }) {
			p.Controls = append(p.Controls, control)
		}
	}
	for _, name := range m.rejoin(shape.IgnoreColumns) {
		m.ignore(name)
	}
	if m.err != nil {
		return nil, m.err
	}
	if err := cmp.Or(p.checkProperties(), p.checkControls()); err != nil {
		return nil, err
	}
	if !p.Long() {
		if err := p.takeActions(m.roles); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Long reports whether a row names both its player and its game.
func (p *Plan) Long() bool { return p.Player >= 0 && p.Game >= 0 }

func (p *Plan) claimLayout(m *matcher, partition string) {
	shape := p.Shape
	switch shape.Layout {
	case schema.LayoutWide:
		p.Player = m.claimKey("--player-column", shape.PlayerColumn, "player")
		return
	case schema.LayoutTransposed:
		p.Game = m.claimKey("--game-column", shape.GameColumn, "game")
		return
	case schema.LayoutLong:
		m.hint = ". If a row is a player, add --layout wide; if it is a game, --layout transposed"
	}
	p.Player = m.claim("--player-column", cmp.Or(shape.PlayerColumn, "player"))
	p.Game = m.claim("--game-column", cmp.Or(shape.GameColumn, "game"))
	if m.hint = ""; shape.Layout == schema.LayoutLong && shape.ActionColumn == "" {
		m.hint = ", or count the rows with --layout events"
	}
	// In a log, a column named action may well be the game, or say "click".
	optional := shape.Layout == schema.LayoutEvents && shape.ActionColumn == ""
	otherwiseUsed := slices.Concat([]string{shape.PlayerColumn, shape.GameColumn, partition}, shape.IgnoreColumns)
	if !optional || m.has("action") && CountNames([]string{"action"}, otherwiseUsed) == 0 {
		p.Actions = []int{m.claim("--action-column", cmp.Or(shape.ActionColumn, "action"))}
	}
	m.hint = ""
}

func (p *Plan) checkControls() error {
	for _, control := range p.Controls {
		name := raw.Trim(p.Columns[control.At].Name)
		switch {
		case slices.Contains(p.Actions, control.At):
			return fault.Invalid("--control-for names %s, which holds the actions and so explains all of them: take it out", phrase.Quote(name))
		case control.At == p.Player:
			return fault.Invalid("--control-for names %s, which holds the players and so explains all of their actions: take it out", phrase.Quote(name))
		case raw.TextProblem(name) != "":
			return fault.Invalid("the name of column %d, given in --control-for, %s", control.At+1, raw.TextProblem(name))
		}
	}
	return nil
}

// takeActions makes a game, or a player, of each column that has no other role.
func (p *Plan) takeActions(roles []string) error {
	seen := map[string]int{}
	for at, column := range p.Columns {
		name := raw.Trim(column.Name)
		switch {
		case roles[at] != "":
		case name == "" || generatedName.MatchString(name):
			p.Unnamed = append(p.Unnamed, at)
		default:
			if first, ok := seen[name]; ok && p.Shape.Aggregate == "" {
				return fault.Invalid("columns %d and %d are both named %s: rename one, or combine them with --aggregate sum|mean", first+1, at+1, phrase.Quote(name))
			}
			seen[name] = at
			p.Actions = append(p.Actions, at)
		}
	}
	if len(p.Actions) == 0 {
		return fault.Invalid("no column is left to hold actions under --layout %s; the columns are %s", p.Shape.Layout, listColumns(p.Columns))
	}
	if len(seen) == 2 && CountNames([]string{"player", "game", "action"}, slices.Collect(maps.Keys(seen))) == 2 {
		return fault.Invalid("the columns %s make a long table: leave out --layout %s", listColumns(p.Columns), p.Shape.Layout)
	}
	return nil
}

func (p *Plan) checkProperties() error {
	for _, at := range p.Properties {
		name := raw.Trim(p.Columns[at].Name)
		if slices.Contains(reservedProperties, name) {
			return fault.Invalid("--player-properties names %s, which graphlearn writes itself: rename the column (in a query, with AS)", phrase.Quote(name))
		}
		if problem := raw.TextProblem(name); problem != "" {
			return fault.Invalid("the name of column %d, given in --player-properties, %s", at+1, problem)
		}
	}
	return nil
}

// Used lists the columns that are read, in order. The other cells of a row may hold anything.
func (p *Plan) Used() []int {
	used := slices.Concat([]int{p.Player, p.Game, p.Partition}, p.Actions, p.Properties, p.Unnamed)
	for _, control := range p.Controls {
		used = append(used, control.At)
	}
	slices.Sort(used)
	return slices.DeleteFunc(slices.Compact(used), func(at int) bool { return at < 0 })
}

// Keys lists the columns that hold ids.
func (p *Plan) Keys() []int {
	return slices.DeleteFunc([]int{p.Player, p.Game, p.Partition}, func(at int) bool { return at < 0 })
}
