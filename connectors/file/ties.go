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
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Ties is a file of known or possible ties, in any format of a [Source], with the columns source and target.
// Where it has a column weight, a row of weight 0 is no tie.
type Ties struct {
	// Path is a file, a folder of them, a pattern, or "-" for standard input.
	Path string
}

// String names the file.
func (t Ties) String() string { return Source{Path: t.Path}.String() }

// ReadTies calls yield with the ids in each row, and holds no more than a few rows at a time.
// It refuses the edges of a result folder, which are no evidence for themselves.
func (t Ties) ReadTies(ctx context.Context, yield func(source, target string) error) error {
	_, err := tieFile{path: t.Path, isEvidence: true}.read(ctx, func(source, target string, _ float64) error { return yield(source, target) })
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

// tieFile reads the rows of a file of ties, or of a true network. As with a [Source], its path may name several parts.
type tieFile struct {
	path string
	// needsWeights refuses a weight that is no number. Otherwise it counts as 1.
	needsWeights bool
	// isEvidence refuses a result folder's edges.
	isEvidence bool
}

// read visits the rows whose weight is not 0.
func (f tieFile) read(ctx context.Context, visit func(source, target string, weight float64) error) (warnings []string, err error) {
	parts, err := Source{Path: f.path}.files()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	if at := slices.IndexFunc(parts, isLearned); f.isEvidence && at >= 0 {
		return nil, fault.Invalid("%s was learned by graphlearn, and would count as evidence for itself: give ties that you know from another source", parts[at])
	}
	for _, part := range parts {
		err := Source{}.withTable(ctx, part, []string{"source", "target"}, func(_ *input, t *table) error {
			err := f.eachTie(t, visit)
			warnings = append(warnings, t.rows.findings().warnings...)
			return err
		})
		if cause := context.Cause(ctx); cause != nil {
			return nil, cause
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", Source{Path: part}, err)
		}
	}
	return warnings, nil
}

func (f tieFile) eachTie(t *table, visit func(source, target string, weight float64) error) error {
	keys, weights := []int{t.find("source"), t.find("target")}, []int{t.find("weight")}
	if slices.Contains(keys, -1) {
		return fault.Invalid("a file of ties needs the columns source and target, and this has %s: rename them", phrase.List(t.names(), 30))
	}
	if weights[0] < 0 {
		weights = nil
	}
	guarded, cells, noun := guardedTies{visit: visit}, make([]raw.Cell, len(t.columns)), t.options.RowNoun
	var text []byte
	textOf := func(at int) []byte {
		text = cells[at].AppendText(text[:0], t.columns[at].Type)
		return text
	}
	err := t.rows.each(wanted{used: slices.Concat(keys, weights), keys: keys, actions: weights}, cells, func(line int) error {
		var ends [2]string
		for end, at := range keys {
			ends[end] = string(textOf(at))
			// The table's message would advise --encoding, which does not reach this file.
			if !utf8.ValidString(ends[end]) {
				return fault.Invalid("%s %d: the %s %s is not UTF-8: save the file as UTF-8", noun, line, t.columns[at].Name, phrase.Quote(ends[end]))
			}
			if problem := raw.TextProblem(ends[end]); problem != "" {
				return fault.Invalid("%s %d: the %s %s; each row must name two players", noun, line, t.columns[at].Name, problem)
			}
		}
		weight := 1.0
		for _, at := range weights {
			if value, ok := parseWeight(textOf(at), t.options.Custom); ok && t.columns[at].Type != raw.Opaque {
				weight = value
			} else if f.needsWeights {
				return fault.Invalid("%s %d: the weight %s is not a number: correct it", noun, line, phrase.Quote(string(text)))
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
func parseWeight(text []byte, custom locale.Custom) (float64, bool) {
	likely, other := schema.DecimalPoint, schema.DecimalComma
	if custom == locale.CommaLikely {
		likely, other = other, likely
	}
	if weight, ok := locale.NumberWith(text, likely); ok {
		return weight, true
	}
	return locale.NumberWith(text, other)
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
