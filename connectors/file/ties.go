package file

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// Ties is a file of known or possible ties: CSV, TSV or xlsx with the columns source and target.
// Where it has a column weight, a row of weight 0 is no tie.
type Ties struct {
	// Path is the file, or "-" for standard input.
	Path string
}

// String names the file.
func (t Ties) String() string { return Source{Path: t.Path}.String() }

// ReadTies calls yield with the ids in each row, and holds no more than a few rows at a time.
// It refuses the edges of a result folder, which are no evidence for themselves.
func (t Ties) ReadTies(ctx context.Context, yield func(source, target string) error) error {
	if isLearned(t.Path) {
		return fault.Invalid("%s was learned by graphlearn, and would count as evidence for itself: give ties that you know from another source", t.Path)
	}
	_, err := tieFile{path: t.Path}.read(ctx, func(source, target string, _ float64) error { return yield(source, target) })
	return err
}

// isLearned reports whether path, or the file that it links to, is one that its folder's run.json lists.
func isLearned(path string) bool {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return false
	}
	info, _ := os.Stat(path)
	dir := filepath.Dir(path)
	listed, _ := listedFiles(currentPath(dir, runFile))
	return slices.ContainsFunc([]string{edgesFile, scoresFile}, func(name string) bool {
		ours, err := os.Stat(filepath.Join(dir, name))
		return err == nil && os.SameFile(info, ours) && slices.Contains(listed, name)
	})
}

// tieFile reads the rows of a file of ties, or of a true network.
type tieFile struct {
	path string
	// needsWeights refuses a weight that is no number. Otherwise it counts as 1.
	needsWeights bool
}

// read visits the rows whose weight is not 0.
func (f tieFile) read(ctx context.Context, visit func(source, target string, weight float64) error) (warnings []string, err error) {
	warnings, err = f.scan(ctx, visit)
	if cause := context.Cause(ctx); cause != nil {
		return nil, cause
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Source{Path: f.path}, err)
	}
	return warnings, nil
}

func (f tieFile) scan(ctx context.Context, visit func(source, target string, weight float64) error) (warnings []string, err error) {
	defer refuseDamage("file", &err)
	names := []string{"source", "target"}
	in, err := openInput(ctx, f.path, nil)
	if err != nil {
		return nil, err
	}
	defer in.close()
	var g *grid
	switch in.format {
	case parquetFormat:
		err = fault.Invalid("a file of ties must be CSV, TSV or xlsx, and this is Parquet: save it as CSV")
	case xlsxFormat:
		var closeBook func()
		if g, closeBook, err = openWorkbook(ctx, in, "", names); err == nil {
			defer closeBook()
		}
	default:
		g, err = openText(in, "", "", names)
	}
	if err != nil {
		return nil, err
	}
	err = f.eachTie(g, visit)
	return g.warnings, err
}

func (f tieFile) eachTie(g *grid, visit func(source, target string, weight float64) error) error {
	column := func(name string) int {
		return slices.IndexFunc(g.header, func(heading string) bool { return tabulate.SameName(heading, name) })
	}
	keys, weights := []int{column("source"), column("target")}, []int{column("weight")}
	if slices.Contains(keys, -1) {
		return fault.Invalid("a file of ties needs the columns source and target, and this has %s: rename them", tabulate.List(g.header, 30))
	}
	if weights[0] < 0 {
		weights = nil
	}
	guarded := guardedTies{visit: visit}
	err := g.eachRow(keys, weights, func(row record, line int) error {
		for len(row) < len(g.header) {
			row = append(row, nil)
		}
		var ends [2]string
		for end, at := range keys {
			ends[end] = string(row[at])
			// The table's message would advise --encoding, which does not reach this file.
			if !utf8.ValidString(ends[end]) {
				return fault.Invalid("%s %d: the %s %s is not UTF-8: save the file as UTF-8", g.noun, line, g.header[at], tabulate.Quote(ends[end]))
			}
			if problem := tabulate.TextProblem(ends[end]); problem != "" {
				return fault.Invalid("%s %d: the %s %s; each row must name two players", g.noun, line, g.header[at], problem)
			}
		}
		weight := 1.0
		for _, at := range weights {
			if value, ok := parseWeight(row[at], g.delimiter); ok {
				weight = value
			} else if f.needsWeights {
				return fault.Invalid("%s %d: the weight %s is not a number: correct it", g.noun, line, tabulate.Quote(string(row[at])))
			}
		}
		if weight == 0 {
			return nil
		}
		return guarded.add(ends, weight)
	})
	if err != nil {
		return err
	}
	return guarded.finish()
}

// parseWeight tries first the decimal mark that goes with the delimiter.
func parseWeight(text []byte, delimiter byte) (float64, bool) {
	likely, other := schema.DecimalPoint, schema.DecimalComma
	if delimiter == ';' {
		likely, other = other, likely
	}
	if weight, ok := tabulate.ParseNumber(text, likely); ok {
		return weight, true
	}
	return tabulate.ParseNumber(text, other)
}

// guardedTies holds back the few rows in which an id has an apostrophe before a formula.
// Only the whole file shows whether that is a guard or a part of the id.
type guardedTies struct {
	visit   func(source, target string, weight float64) error
	ends    []string // source and target, in turns
	weights []float64
	bare    bool // some id is a formula without a guard
}

func (t *guardedTies) add(ends [2]string, weight float64) error {
	t.bare = t.bare || isBareFormula(ends[0]) || isBareFormula(ends[1])
	if csvtext.Unguard(ends[0]) == ends[0] && csvtext.Unguard(ends[1]) == ends[1] {
		return t.visit(ends[0], ends[1], weight)
	}
	t.ends, t.weights = append(t.ends, ends[0], ends[1]), append(t.weights, weight)
	return nil
}

func isBareFormula(id string) bool { return id[0] != '\'' && csvtext.Unguard("'"+id) == id }

func (t *guardedTies) finish() error {
	if !t.bare {
		csvtext.UnguardAll(t.ends)
	}
	for at, weight := range t.weights {
		if err := t.visit(t.ends[2*at], t.ends[2*at+1], weight); err != nil {
			return err
		}
	}
	return nil
}
