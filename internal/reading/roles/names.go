package roles

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// matcher finds columns by name. It keeps the first error.
type matcher struct {
	columns []raw.Column
	roles   []string // the flag that took each column
	hint    string
	err     error
}

func (m *matcher) find(flag, name string) []int {
	if m.err != nil {
		return nil
	}
	var exact, loose []int
	folded := raw.Fold(name)
	for at, column := range m.columns {
		if column.Name == name {
			exact = append(exact, at)
		} else if raw.Fold(column.Name) == folded {
			loose = append(loose, at)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	if len(loose) == 0 {
		m.err = fault.Invalid("there is no column %s; the columns are %s. Name one of them with %s%s", phrase.Quote(name), listColumns(m.columns), flag, m.hint)
	}
	return loose
}

func (m *matcher) one(flag, name string) int {
	found := m.find(flag, name)
	if len(found) > 1 {
		m.err = fault.Invalid("%s %s fits both column %d (%s) and column %d (%s): rename one, or spell it exactly if they differ", flag, phrase.Quote(name),
			found[0]+1, phrase.Quote(m.columns[found[0]].Name), found[1]+1, phrase.Quote(m.columns[found[1]].Name))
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
		m.err = fault.Invalid("%s and %s both name the column %s: give each its own", m.roles[at], flag, phrase.Quote(name))
	}
	m.roles[at] = flag
	return at
}

// claimKey also accepts a column of row names, as pandas, R and pivot tables write them.
func (m *matcher) claimKey(flag, name, usual string) int {
	if name == "" && !m.has(usual) && len(m.columns) > 1 {
		at := slices.IndexFunc(m.columns, func(c raw.Column) bool { return c.Name == "__index_level_0__" })
		if first := raw.Trim(m.columns[0].Name); (first == "" || generatedName.MatchString(first)) && raw.Trim(m.columns[1].Name) != "" {
			at = 0
		}
		if at >= 0 {
			m.roles[at] = flag
			return at
		}
	}
	return m.claim(flag, cmp.Or(name, usual))
}

// generatedName is what a tool calls a column that came without a heading: pandas
// (from CSV, and in Parquet), R's readr, Spark, DuckDB and R's database drivers.
var generatedName = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.\d+|_c0|column0+|row[._]?names)$`)

// findControl also takes off the ending by which a user says what a column holds.
func (m *matcher) findControl(name string) Control {
	var control Control
	for _, kind := range []ControlKind{Number, Category} {
		if bare, ok := strings.CutSuffix(name, ":"+string(kind)); ok && !m.has(name) {
			name, control.Kind = bare, kind
		}
	}
	control.At = m.share("--control-for", name)
	return control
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
			m.err = fault.Invalid("%s and %s both name the column %s: take it out of one", role, flag, phrase.Quote(name))
		}
		m.roles[at] = flag
	}
}

// rejoin mends a name such as "Korea, Rep.", which a flag's list has split at its comma.
func (m *matcher) rejoin(pieces []string) (names []string) {
	for len(pieces) > 0 {
		taken, name := 1, pieces[0]
		for n := 2; n <= min(len(pieces), 8) && !m.has(name); n++ {
			for _, comma := range []string{", ", ","} {
				if joined := strings.Join(pieces[:n], comma); m.has(joined) {
					taken, name = n, joined
				}
			}
		}
		names, pieces = append(names, name), pieces[taken:]
	}
	return names
}

func (m *matcher) has(name string) bool {
	folded := raw.Fold(name)
	return slices.ContainsFunc(m.columns, func(c raw.Column) bool { return raw.Fold(c.Name) == folded })
}

func listColumns(columns []raw.Column) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return phrase.List(names, 30)
}
