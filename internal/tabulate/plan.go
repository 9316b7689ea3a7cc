package tabulate

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/fault"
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
	for _, name := range shape.PlayerProperties {
		if at := m.share("--player-properties", name); !slices.Contains(p.properties, at) {
			p.properties = append(p.properties, at)
		}
	}
	for _, name := range shape.IgnoreColumns {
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

// takeActions makes a game, or a player, of each column that has no other role.
func (p *Plan) takeActions(roles []string) error {
	seen := map[string]int{}
	for at, column := range p.columns {
		name := Trim(column.Name)
		switch {
		case roles[at] != "":
		case name == "":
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
	if slices.ContainsFunc(p.actions, func(at int) bool { return SameName(p.columns[at].Name, "action") }) && len(p.actions) == 2 &&
		slices.ContainsFunc(p.actions, func(at int) bool {
			return SameName(p.columns[at].Name, "game") || SameName(p.columns[at].Name, "player")
		}) {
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

// matcher finds columns by name. It keeps the first error.
type matcher struct {
	columns []Column
	roles   []string // the flag that took each column
	hint    string
	err     error
}

func (m *matcher) find(flag, name string) []int {
	if m.err != nil {
		return nil
	}
	var exact, loose []int
	folded := fold(name)
	for at, column := range m.columns {
		if column.Name == name {
			exact = append(exact, at)
		} else if fold(column.Name) == folded {
			loose = append(loose, at)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	if len(loose) == 0 {
		m.err = fault.Invalid("there is no column %s; the columns are %s. Name one of them with %s%s", Quote(name), listColumns(m.columns), flag, m.hint)
	}
	return loose
}

func (m *matcher) one(flag, name string) int {
	found := m.find(flag, name)
	if len(found) > 1 {
		m.err = fault.Invalid("%s %s fits both column %d (%s) and column %d (%s): rename one, or spell it exactly if they differ", flag, Quote(name),
			found[0]+1, Quote(m.columns[found[0]].Name), found[1]+1, Quote(m.columns[found[1]].Name))
	}
	if m.err != nil {
		return -1
	}
	return found[0]
}

// claim takes a column that may have no other role.
func (m *matcher) claim(flag, name string) int {
	at := m.one(flag, name)
	if at < 0 {
		return at
	}
	if m.roles[at] != "" {
		m.err = fault.Invalid("%s and %s both name the column %s: give each its own", m.roles[at], flag, Quote(name))
	}
	m.roles[at] = flag
	return at
}

// claimKey also accepts a first column without a heading, which is how pandas, R and pivot tables write row names.
func (m *matcher) claimKey(flag, name, usual string) int {
	named := slices.ContainsFunc(m.columns, func(c Column) bool { return SameName(c.Name, usual) })
	if name == "" && !named && len(m.columns) > 1 && Trim(m.columns[0].Name) == "" && Trim(m.columns[1].Name) != "" {
		m.roles[0] = flag
		return 0
	}
	return m.claim(flag, cmp.Or(name, usual))
}

func (m *matcher) share(flag, name string) int {
	at := m.one(flag, name)
	if at >= 0 {
		m.roles[at] = cmp.Or(m.roles[at], flag)
	}
	return at
}

func (m *matcher) ignore(name string) {
	const flag = "--ignore-columns"
	for _, at := range m.find(flag, name) {
		if role := m.roles[at]; strings.HasSuffix(role, "-column") {
			m.err = fault.Invalid("%s and %s both name the column %s: take it out of one", role, flag, Quote(name))
		}
		m.roles[at] = flag
	}
}

func listColumns(columns []Column) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return List(names, 30)
}

// SameName compares column names whatever their case or padding.
func SameName(a, b string) bool { return fold(a) == fold(b) }

func fold(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.FieldsFunc(name, IsPadding), " ")))
}

// Trim removes the padding around a name.
func Trim(name string) string { return strings.TrimFunc(name, IsPadding) }

// IsPadding reports whether r is white space, a zero-width space or a stray byte-order mark.
func IsPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }
