package neo4j

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Published describes a network in the graph.
type Published struct {
	Target Target
	// Run is the run that was published, without its timings and changes.
	// Its Fingerprint is empty unless the graph holds all of that run.
	Run schema.Run
	// Ready is false while a publication in batches is under way, or was cut short.
	Ready bool
}

// Current describes the network at a target, or returns nil if there is none.
//
// A caller whose fingerprint equals the Run's has nothing to publish. So the
// fingerprint is withheld also when nodes or relationships were deleted by
// hand, and when a skipped player now has a node to go on.
func (g *Graph) Current(ctx context.Context, target Target) (*Published, error) {
	if err := target.Validate(); err != nil {
		return nil, err
	}
	var current *Published
	err := g.view(ctx, func(tx *transaction) error {
		current = nil
		h, err := readHeader(tx, target)
		if err != nil || h == nil {
			return err
		}
		if err := target.checkPlace(h); err != nil {
			return err
		}
		current = new(h.published())
		if !current.Ready {
			return nil
		}
		whole, err := intact(tx, h)
		if !whole {
			current.Run.Fingerprint = ""
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return current, nil
}

// intact counts, which is far cheaper than comparing values.
func intact(tx *transaction, h *header) (bool, error) {
	t, benefit := h.target, "<benefits>"
	if h.eventLog() {
		benefit = "<meanBenefit>"
	}
	row, err := tx.row(t.cypher(`<nodes> AND n.`+benefit+` IS NOT NULL
		RETURN count(*), sum(COUNT { (n)-[r:<type>]->() WHERE r.network = $network })`), t.params())
	if err != nil || row[0] != h.properties["players"] || row[1] != h.properties["edges"] {
		return false, err
	}
	found, err := lookUp(tx, t, as[[]any](h.properties["skippedPlayers"]), []string{})
	for _, nodes := range found {
		if len(nodes) == 1 {
			return false, nil
		}
	}
	return err == nil, err
}

// List describes the networks whose names start with prefix, in the order of
// their names. It reads their Network nodes alone, so it does not see the
// edits for which [Graph.Current] withholds a fingerprint.
func (g *Graph) List(ctx context.Context, prefix string) ([]Published, error) {
	if err := checkIdentifier("--label-prefix", g.labelPrefix); err != nil {
		return nil, err
	}
	var list []Published
	err := g.view(ctx, func(tx *transaction) error {
		list = nil
		var refused error
		err := tx.each(g.named("").cypher(`MATCH (h:<header>) WHERE h.name STARTS WITH $prefix AND h.formatVersion IS NOT NULL
			RETURN h.name, [key IN $headerKeys | CASE WHEN key IN ['games', 'skippedPlayers'] THEN null ELSE h[key] END] ORDER BY h.name`),
			params{"prefix": prefix, "headerKeys": headerKeys}, func(row []any) {
				if h, err := newHeader(g.named(as[string](row[0])), row[1]); err != nil {
					refused = err
				} else if h != nil {
					list = append(list, h.published())
				}
			})
		return errors.Join(err, refused)
	})
	if err != nil {
		return nil, err
	}
	return list, nil
}

// notFound is the error for a name that no network has. It lists some that exist.
func (g *Graph) notFound(ctx context.Context, name string) error {
	if prefix, found := g.prefixOf(ctx, name); found && prefix != g.labelPrefix {
		return fault.Invalid("%w: %q; it was published with --label-prefix %q, so give that", ErrNotFound, name, prefix)
	}
	rows, err := g.statement(ctx, g.named(name).cypher("MATCH (h:<header>) WHERE h.formatVersion IS NOT NULL RETURN h.name ORDER BY h.name LIMIT 6"), nil)
	var names []any
	for _, row := range rows {
		names = append(names, row[0])
	}
	others := ""
	if len(names) > 0 {
		others = fmt.Sprintf("; it has %s", examples(names))
	} else if err == nil {
		others = "; it has none, so run graphlearn sync first"
	}
	return fault.Invalid("%w: %q%s", ErrNotFound, name, others)
}
