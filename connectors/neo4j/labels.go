package neo4j

import (
	"context"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// WithLabelPrefix returns the same connection, on which [Graph.Read], [Graph.List]
// and [Graph.Drop] see the networks whose [Target] had that LabelPrefix.
func (g *Graph) WithLabelPrefix(prefix string) *Graph {
	view := *g
	view.labelPrefix = prefix
	return &view
}

// named is enough of a target to find a network's Network node.
func (g *Graph) named(network string) Target {
	return Target{Network: network, LabelPrefix: g.labelPrefix}
}

// headerLabel is the label of the Network node.
func (t Target) headerLabel() string { return t.LabelPrefix + schema.NetworkLabel }

// quoteLabel leaves graphlearn's usual labels bare, as people know them from the server's query log.
func quoteLabel(label string) string {
	if label == schema.PlayerLabel || label == schema.NetworkLabel {
		return label
	}
	return quote(label)
}

// prefixOf looks for a network under every label prefix. It only improves a message, so it passes over failures.
func (g *Graph) prefixOf(ctx context.Context, network string) (prefix string, found bool) {
	labels, _ := g.statement(ctx, "CALL db.labels() YIELD label WHERE label ENDS WITH $suffix RETURN label ORDER BY label", params{"suffix": schema.NetworkLabel})
	for _, label := range labels {
		t := Target{Network: network, LabelPrefix: strings.TrimSuffix(as[string](label[0]), schema.NetworkLabel)}
		if t.Validate() != nil {
			continue
		}
		if rows, _ := g.statement(ctx, t.cypher("MATCH (h:<header> {name: $network}) WHERE h.formatVersion IS NOT NULL RETURN 1"), t.params()); len(rows) > 0 {
			return t.LabelPrefix, true
		}
	}
	return "", false
}
