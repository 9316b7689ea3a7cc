package neo4j

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// matchOwn pairs players with Player nodes. One new id that is text turns all
// ids into text; the nodes then stay, with what others have attached to them.
func (p *plan) matchOwn(stored []*storedNode) {
	byID := make(map[any]*storedNode, len(stored))
	for _, node := range stored {
		if id := asID(node.id); id != nil {
			byID[id] = node
		}
	}
	for i := range p.nodes {
		id := p.Players.Value(i)
		if p.nodes[i] = byID[id]; p.nodes[i] == nil {
			p.nodes[i] = byID[otherType(id)]
		}
	}
}

// lookUp finds the existing nodes of some ids. One statement serves them all,
// so that a missing index costs one scan and not one an id.
func lookUp(tx *transaction, t Target, ids []any, nodeKeys []string) (map[any][]*storedNode, error) {
	found := make(map[any][]*storedNode, len(ids))
	if len(ids) == 0 {
		return found, nil
	}
	err := tx.each(t.cypher("MATCH (n:<label>) WHERE n.<key> IN $ids RETURN "+nodeColumns), params{"ids": ids, "nodeKeys": nodeKeys}, func(row []any) {
		node := newStoredNode(row)
		found[asID(node.id)] = append(found[asID(node.id)], node)
	})
	return found, err
}

// matchExisting pairs players with other people's nodes, and skips those who do not have exactly one.
func (p *plan) matchExisting(tx *transaction) error {
	ids := make([]any, p.Players.Len())
	for i := range ids {
		ids[i] = p.Players.Value(i)
	}
	found, err := lookUp(tx, p.target, ids, p.keys.node)
	if err != nil {
		return err
	}
	var absent, ambiguous, twins []any
	for i, id := range ids {
		switch nodes := found[id]; len(nodes) {
		case 1:
			p.nodes[i] = nodes[0]
			continue
		case 0:
			absent = append(absent, id)
			if twin := otherType(id); twin != nil {
				twins = append(twins, twin)
			}
		default:
			ambiguous = append(ambiguous, id)
		}
		p.skipped = append(p.skipped, id)
	}
	if found, err = lookUp(tx, p.target, twins, []string{}); err != nil {
		return err
	}
	var unmatched, mistyped []any
	for _, id := range absent {
		if found[otherType(id)] != nil {
			mistyped = append(mistyped, id)
		} else {
			unmatched = append(unmatched, id)
		}
	}
	p.warnings = matchReport(p.target, p.Players, unmatched, ambiguous, mistyped)
	if len(p.skipped) == len(ids) {
		return fault.Invalid("no player has a node to go on: %s", strings.Join(p.warnings, "; and "))
	}
	return nil
}

func matchReport(t Target, players schema.IDs, unmatched, ambiguous, mistyped []any) []string {
	var report []string
	add := func(ids []any, problem, fix string) {
		if len(ids) > 0 {
			report = append(report, fmt.Sprintf("skipped %d of %d players (%s) %s; %s", len(ids), players.Len(), examples(ids), problem, fix))
		}
	}
	add(unmatched, fmt.Sprintf("that match no %s node by %s", t.NodeLabel, t.NodeKey), "add the nodes, or check --node-label and --node-key")
	add(ambiguous, fmt.Sprintf("that match several %s nodes by %s", t.NodeLabel, t.NodeKey), "make the key unique")
	if len(mistyped) > 0 {
		ours, theirs, convert := "text", "an integer", "toString"
		if players.Integer {
			ours, theirs, convert = "an integer", "text", "toInteger"
		}
		add(mistyped, fmt.Sprintf("whose key has the wrong type: the id is %s (%s), but %s.%s is %s (%s)",
			ours, examples(mistyped[:1]), t.NodeLabel, t.NodeKey, theirs, examples([]any{otherType(mistyped[0])})),
			"cast the player column in --query, or convert the keys with "+convert+"()")
	}
	return report
}

// examples prints the first few ids, text in quotes.
func examples(ids []any) string {
	var shown []string
	for _, id := range ids[:min(len(ids), 5)] {
		if text, ok := id.(string); ok {
			shown = append(shown, fmt.Sprintf("%.60q", text))
		} else {
			shown = append(shown, fmt.Sprint(id))
		}
	}
	if len(ids) > len(shown) {
		shown = append(shown, "...")
	}
	return strings.Join(shown, ", ")
}

// checkOwnership refuses to write over what belongs to someone else. ours are
// the node keys that earlier runs wrote.
func (p *plan) checkOwnership(ours []string) error {
	t := p.target
	for i, node := range p.nodes {
		if node == nil {
			continue
		}
		if node.marker != nil && node.marker != t.Network {
			return fault.Invalid("the %s node of player %q already carries network %q; give each network its own --property-prefix, "+
				"or if the player has moved between partitions, sync again once it has left that one",
				t.label(), p.Players.Text[i], fmt.Sprint(node.marker))
		}
		for key, name := range p.content.keys.node {
			if node.values[key] != nil && (!node.member(t) || !slices.Contains(ours, name)) {
				return fault.Invalid("the %s node of player %q has a property %q that this network did not write; "+
					"set --property-prefix, or remove the property", t.label(), p.Players.Text[i], name)
			}
		}
	}
	return nil
}

// indexWarnings say whether each sync has to scan the label for its players.
func (g *Graph) indexWarnings(ctx context.Context, t Target) ([]string, error) {
	if !t.enriches() {
		return nil, nil
	}
	rows, err := g.statement(ctx, `SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties
		WHERE type = 'RANGE' AND entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key] RETURN type`,
		params{"label": t.NodeLabel, "key": t.NodeKey})
	switch {
	case forbidden(err), len(rows) > 0:
		return nil, nil
	case err != nil:
		return nil, err
	}
	return []string{t.cypher("no index finds the nodes by their key, so each sync scans the label; add one with: CREATE INDEX FOR (n:<label>) ON (n.<key>)")}, nil
}
