// Package ties turns pairs of ids, from any source, into ties between the players
// of one table or of several. It holds 8 bytes for each pair while it reads.
package ties

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// Source streams pairs of player ids, as they are printed.
type Source interface {
	ReadTies(ctx context.Context, yield func(source, target string) error) error
}

// inspected is a source that can warn of ties it may not see, as under row-level security.
type inspected interface {
	Inspect(ctx context.Context) (warnings []string, err error)
}

// Read makes one pass over a source, and returns the ties between each table's
// players: sorted, without direction or repeats, and never nil. It is an error if
// no table has any. Messages call the source by the flag that named it.
func Read(ctx context.Context, source Source, flag string, tables ...schema.IDs) (ties [][]schema.Edge, warnings []string, err error) {
	if source, ok := source.(inspected); ok {
		if warnings, err = source.Inspect(ctx); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", flag, err)
		}
	}
	m := &matcher{index: newIndex(tables)}
	if err := source.ReadTies(ctx, m.add); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", flag, err)
	}
	slices.Sort(m.pairs)
	m.pairs = slices.Compact(m.pairs)
	switch {
	case len(m.pairs) == 0 && m.strangers.ties > 0:
		return nil, nil, fault.Invalid("%s has no tie between two of the table's players: %s", flag, m.strangers.explain(m.players))
	case len(m.pairs) == 0:
		return nil, nil, fault.Invalid("%s has no tie between two different players; check that it is loaded, or leave the flag out", flag)
	case m.strangers.ties > 0:
		warnings = append(warnings, flag+": "+m.strangers.warning(m.players))
	}
	const edgeBytes = 24
	if err := memory.Require(edgeBytes*int64(len(m.pairs)), phrase.Count(len(m.pairs), "tie")); err != nil {
		return nil, nil, err
	}
	if len(tables) == 1 {
		return [][]schema.Edge{edgesOf(m.pairs)}, warnings, nil
	}
	ties, apart := m.share(tables)
	if apart == len(m.pairs) {
		return nil, nil, fault.Invalid("%s has no tie between two players of the same partition; partition by another column, or leave the flag out", flag)
	} else if apart > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: left out %s between players of different partitions", flag, phrase.Count(apart, "tie")))
	}
	return ties, warnings, nil
}

// pair has the smaller of two positions in its high half, so pairs sort as edges do.
type pair uint64

func pairOf(a, b int32) pair { return pair(min(a, b))<<32 | pair(max(a, b)) }

func (p pair) ends() (source, target int32) { return int32(p >> 32), int32(p) }

func edgesOf(pairs []pair) []schema.Edge {
	edges := make([]schema.Edge, len(pairs))
	for e, p := range pairs {
		source, target := p.ends()
		edges[e] = schema.Edge{Source: int(source), Target: int(target)}
	}
	return edges
}

// matcher collects the pairs among the players of all tables.
type matcher struct {
	*index
	pairs     []pair
	strangers strangers
}

// find allows for two sources that encode the same accent differently.
func (m *matcher) find(id string) (int32, bool) {
	if at, ok := m.position(id); ok {
		return at, true
	}
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !form.IsNormalString(id) {
			if at, ok := m.position(form.String(id)); ok {
				return at, true
			}
		}
	}
	m.strangers.add(id)
	return 0, false
}

func (m *matcher) add(source, target string) error {
	a, foundA := m.find(source)
	b, foundB := m.find(target)
	switch {
	case !foundA || !foundB:
		m.strangers.ties++
	case a != b:
		m.pairs = append(m.pairs, pairOf(a, b))
	}
	return nil
}

// share gives each table the sorted pairs between its own players, and counts the pairs that no table has.
func (m *matcher) share(tables []schema.IDs) (ties [][]schema.Edge, apart int) {
	local, used := slices.Repeat([]int32{absent}, len(m.players)), make([]bool, len(m.pairs))
	apart = len(m.pairs)
	for _, table := range tables {
		members := make([]int32, table.Len())
		for i, id := range table.Text {
			members[i], _ = m.position(id)
			local[members[i]] = int32(i)
		}
		var own []pair
		for _, member := range members {
			first, _ := slices.BinarySearch(m.pairs, pairOf(member, member))
			for at := first; at < len(m.pairs); at++ {
				source, target := m.pairs[at].ends()
				if source != member {
					break
				}
				if local[target] == absent {
					continue
				}
				own = append(own, pairOf(local[source], local[target]))
				if !used[at] {
					used[at], apart = true, apart-1
				}
			}
		}
		for _, member := range members {
			local[member] = absent
		}
		slices.Sort(own)
		ties = append(ties, edgesOf(own))
	}
	return ties, apart
}
