package file

import (
	"bufio"
	"context"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// WriteTruth writes a known network as source,target,weight. The file is replaced whole or not at all.
func WriteTruth(path string, players schema.IDs, edges []schema.Edge) error {
	if err := checkEdges(edges, players.Len()); err != nil {
		return err
	}
	return replaceFile(path, func(w *bufio.Writer) error { return writeEdges(w, fields(players.Text), edges, nil) })
}

// ReadTruth reads a known network among the players from a CSV, TSV or xlsx file
// with the columns source, target and, if it has one, weight.
//
// Edges have no direction: a pair that comes twice keeps its larger weight. A row
// of weight 0 is no edge. Edges of a player to itself, and to players who are not
// given, are left out with a warning.
func ReadTruth(path string, players schema.IDs) (edges []schema.Edge, warnings []string, err error) {
	rows, warnings, err := readTruthRows(path)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", Source{Path: path}, err)
	}
	csvtext.UnguardAll(rows.ends)
	index := players.Index()
	// Two files may encode the same accent differently.
	for i, id := range players.Text {
		for _, spelling := range []string{norm.NFC.String(id), norm.NFD.String(id)} {
			if _, taken := index[spelling]; !taken {
				index[spelling] = i
			}
		}
	}
	var strangers []string
	loops, outside := 0, 0
	for i, weight := range rows.weights {
		a, knownA := index[rows.ends[2*i]]
		b, knownB := index[rows.ends[2*i+1]]
		switch {
		case weight == 0:
		case !knownA:
			outside, strangers = outside+1, append(strangers, rows.ends[2*i])
		case !knownB:
			outside, strangers = outside+1, append(strangers, rows.ends[2*i+1])
		case a == b:
			loops++
		default:
			edges = append(edges, schema.Edge{Source: min(a, b), Target: max(a, b), Weight: weight})
		}
	}
	slices.Sort(strangers)
	strangers = slices.Compact(strangers)
	switch {
	case len(edges) == 0 && outside > 0:
		return nil, nil, fault.Invalid("%s has no edge between the table's players: it names %s, and the table has %s. Use the same ids in both",
			path, tabulate.List(strangers, 3), tabulate.List(players.Text, 3))
	case len(edges) == 0:
		return nil, nil, fault.Invalid("%s has no edges: it needs a row for each, below the header source,target", path)
	case outside > 0:
		warnings = append(warnings, fmt.Sprintf("left out %s to players who are not in the table: %s", tabulate.Count(outside, "true edge"), tabulate.List(strangers, 5)))
	}
	if loops > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s of a player to itself", tabulate.Count(loops, "true edge")))
	}
	return mergeEdges(edges), warnings, nil
}

func mergeEdges(edges []schema.Edge) []schema.Edge {
	slices.SortFunc(edges, schema.Edge.Compare)
	merged := edges[:1]
	for _, e := range edges[1:] {
		if last := &merged[len(merged)-1]; last.Compare(e) == 0 {
			last.Weight = max(last.Weight, e.Weight)
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

type truthRows struct {
	ends    []string // source and target, in turns
	weights []float64
}

func readTruthRows(path string) (rows truthRows, warnings []string, err error) {
	defer refuseDamage("file", &err)
	ctx, names := context.Background(), []string{"source", "target"}
	in, err := openInput(ctx, path, nil)
	if err != nil {
		return rows, nil, err
	}
	defer in.close()
	var g *grid
	switch in.format {
	case parquetFormat:
		err = fault.Invalid("a truth file must be CSV, TSV or xlsx, and this is Parquet: save it as CSV")
	case xlsxFormat:
		var closeBook func()
		if g, closeBook, err = openWorkbook(ctx, in, "", names); err == nil {
			defer closeBook()
		}
	default:
		g, err = openText(in, "", "", names)
	}
	if err != nil {
		return rows, nil, err
	}
	column := func(name string) int {
		return slices.IndexFunc(g.header, func(heading string) bool { return tabulate.SameName(heading, name) })
	}
	keys, weight := []int{column("source"), column("target")}, []int{column("weight")}
	if slices.Contains(keys, -1) {
		return rows, nil, fault.Invalid("a truth file needs the columns source and target, and this has %s: rename them", tabulate.List(g.header, 30))
	}
	if weight[0] < 0 {
		weight = nil
	}
	err = g.eachRow(keys, weight, func(row record, line int) error { return rows.add(g, row, line, keys, weight) })
	return rows, g.warnings, err
}

func (t *truthRows) add(g *grid, row record, line int, keys, weight []int) error {
	for len(row) < len(g.header) {
		row = append(row, nil)
	}
	for _, at := range keys {
		if problem := tabulate.TextProblem(string(row[at])); problem != "" {
			return fault.Invalid("%s %d: the %s %s; a truth file must be UTF-8 or UTF-16, with two players in each row", g.noun, line, g.header[at], problem)
		}
		t.ends = append(t.ends, string(row[at]))
	}
	value := 1.0
	for _, at := range weight {
		mark := schema.DecimalPoint
		if g.delimiter == ';' {
			mark = schema.DecimalComma
		}
		var ok bool
		if value, ok = tabulate.ParseNumber(row[at], mark); !ok || value < 0 {
			return fault.Invalid("%s %d: the weight %s is not a number of 0 or more: correct it", g.noun, line, tabulate.Quote(string(row[at])))
		}
	}
	t.weights = append(t.weights, value)
	return nil
}
