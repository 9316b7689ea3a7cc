package tabulate

import (
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Plan says what each column of a source is for.
type Plan struct {
	shape   schema.Shape
	columns []Column
	// These are positions in a row, or -1 where the layout has no such column.
	player, game, partition int
	actions                 []int // one in a long table; else each is a game, or a player
	properties              []int
	unnamed                 []int // without a heading, so they must stay empty
}

// NewPlan matches the columns to the shape. partition names the column that
// splits the source, or is empty.
func NewPlan(shape schema.Shape, columns []Column, partition string) (*Plan, error) {
	if err := CheckShape(shape); err != nil {
		return nil, err
	}
	shape.Layout = cmp.Or(shape.Layout, schema.LayoutLong)
	p := &Plan{shape: shape, columns: columns, player: -1, game: -1, partition: -1}
	m := matcher{columns: columns, roles: make([]string, len(columns))}

	switch shape.Layout {
	case schema.LayoutLong:
		m.hint = ". If a row is a player, add --layout wide; if it is a game, --layout transposed"
		p.player = m.claim("--player-column", cmp.Or(shape.PlayerColumn, "player"))
		p.game = m.claim("--game-column", cmp.Or(shape.GameColumn, "game"))
		p.actions = []int{m.claim("--action-column", cmp.Or(shape.ActionColumn, "action"))}
		m.hint = ""
	case schema.LayoutWide:
		p.player = m.claimKey("--player-column", shape.PlayerColumn, "player")
	case schema.LayoutTransposed:
		p.game = m.claimKey("--game-column", shape.GameColumn, "game")
	}
	if partition != "" {
		p.partition = m.claim("--partition-by", partition)
	}
	for _, name := range m.rejoin(shape.PlayerProperties) {
		if at := m.share("--player-properties", name); !slices.Contains(p.properties, at) {
			p.properties = append(p.properties, at)
		}
	}
	for _, name := range m.rejoin(shape.IgnoreColumns) {
		m.ignore(name)
	}
	if m.err != nil {
		return nil, m.err
	}
	if err := p.checkProperties(); err != nil {
		return nil, err
	}
	if shape.Layout != schema.LayoutLong {
		if err := p.takeActions(m.roles); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// pandasIndex is how pandas names its row numbers, once they have been through a file.
var pandasIndex = regexp.MustCompile(`^(Unnamed: \d+|__index_level_\d+__)$`)

// takeActions makes a game, or a player, of each column that has no other role.
func (p *Plan) takeActions(roles []string) error {
	seen := map[string]int{}
	for at, column := range p.columns {
		name := Trim(column.Name)
		switch {
		case roles[at] != "":
		case name == "" || pandasIndex.MatchString(name):
			p.unnamed = append(p.unnamed, at)
		default:
			if first, ok := seen[name]; ok && p.shape.Aggregate == "" {
				return fault.Invalid("columns %d and %d are both named %s: rename one, or combine them with --aggregate sum|mean", first+1, at+1, Quote(name))
			}
			seen[name] = at
			p.actions = append(p.actions, at)
		}
	}
	if len(p.actions) == 0 {
		return fault.Invalid("no column is left to hold actions under --layout %s; the columns are %s", p.shape.Layout, listColumns(p.columns))
	}
	if len(seen) == 2 && CountNames([]string{"player", "game", "action"}, slices.Collect(maps.Keys(seen))) == 2 {
		return fault.Invalid("the columns %s make a long table: leave out --layout %s", listColumns(p.columns), p.shape.Layout)
	}
	return nil
}

func (p *Plan) checkProperties() error {
	for _, at := range p.properties {
		name := Trim(p.columns[at].Name)
		if slices.Contains(reservedProperties, name) {
			return fault.Invalid("--player-properties names %s, which graphlearn writes itself: rename the column (in a query, with AS)", Quote(name))
		}
		if problem := TextProblem(name); problem != "" {
			return fault.Invalid("the name of column %d, given in --player-properties, %s", at+1, problem)
		}
	}
	return nil
}

// Used lists the columns that a [Builder] looks at, in order. The other cells of a row may hold anything.
func (p *Plan) Used() []int {
	used := slices.Concat([]int{p.player, p.game, p.partition}, p.actions, p.properties, p.unnamed)
	slices.Sort(used)
	return slices.DeleteFunc(slices.Compact(used), func(at int) bool { return at < 0 })
}

// Actions lists the columns that hold actions.
func (p *Plan) Actions() []int { return p.actions }

// Keys lists the columns that hold ids.
func (p *Plan) Keys() []int {
	return slices.DeleteFunc([]int{p.player, p.game, p.partition}, func(at int) bool { return at < 0 })
}
