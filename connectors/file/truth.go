package file

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// WriteTruth writes a known network as source,target,weight. The file is replaced whole or not at all.
func WriteTruth(path string, players schema.IDs, edges []schema.Edge) error {
	if err := checkEdges(edges, players.Len()); err != nil {
		return err
	}
	return replaceFile(path, func(w *bufio.Writer) error {
		return rowWriter{Writer: w}.edges(fields(players.Text), &schema.Network{Edges: edges})
	})
}

// ReadTruth reads a known network among the players from any file or folder that a [Source] reads,
// with the columns source, target and, if it has one, weight.
//
// Edges have no direction: a pair that comes twice keeps the weight of larger size. A row
// of weight 0 is no edge. Edges of a player to itself, and to players who are not
// given, are left out with a warning.
func ReadTruth(path string, players schema.IDs) (edges []schema.Edge, warnings []string, err error) {
	index := players.Index()
	// Two files may encode the same accent differently.
	for i, id := range players.Text {
		for _, spelling := range []string{norm.NFC.String(id), norm.NFD.String(id)} {
			if _, taken := index[spelling]; !taken {
				index[spelling] = i
			}
		}
	}
	unknown := map[string]bool{}
	loops, outside := 0, 0
	warnings, err = tieFile{path: path, needsWeights: true}.read(context.Background(), func(source, target string, weight float64) error {
		a, knownA := index[source]
		b, knownB := index[target]
		switch {
		case !knownA:
			outside, unknown[source] = outside+1, true
		case !knownB:
			outside, unknown[target] = outside+1, true
		case a == b:
			loops++
		default:
			edges = append(edges, schema.Edge{Source: min(a, b), Target: max(a, b), Weight: weight})
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	strangers := slices.Sorted(maps.Keys(unknown))
	switch {
	case len(edges) == 0 && outside > 0:
		return nil, nil, fault.Invalid("%s has no edge between the table's players: it names %s, and the table has %s. Use the same ids in both",
			path, phrase.List(strangers, 3), phrase.List(players.Text, 3))
	case len(edges) == 0:
		return nil, nil, fault.Invalid("%s has no edges: it needs a row for each, below the header source,target", path)
	case outside > 0:
		warnings = append(warnings, fmt.Sprintf("left out %s to players who are not in the table: %s", phrase.Count(outside, "true edge"), phrase.List(strangers, 5)))
	}
	if loops > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s of a player to itself", phrase.Count(loops, "true edge")))
	}
	return mergeEdges(edges), warnings, nil
}

func mergeEdges(edges []schema.Edge) []schema.Edge {
	slices.SortFunc(edges, func(a, b schema.Edge) int {
		return cmp.Or(a.Compare(b), cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)), cmp.Compare(b.Weight, a.Weight))
	})
	return slices.CompactFunc(edges, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
}
