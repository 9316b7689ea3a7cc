package tabulate

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
)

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
	if name == "" && !m.has(usual) && len(m.columns) > 1 && Trim(m.columns[0].Name) == "" && Trim(m.columns[1].Name) != "" {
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
	folded := fold(name)
	return slices.ContainsFunc(m.columns, func(c Column) bool { return fold(c.Name) == folded })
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
	return strings.ToLower(norm.NFC.String(strings.Join(strings.FieldsFunc(name, csvtext.IsPadding), " ")))
}

// Trim removes the padding around a name.
func Trim(name string) string { return strings.TrimFunc(name, csvtext.IsPadding) }
