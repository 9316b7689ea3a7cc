package neo4j

import (
	"fmt"
	"math"
	"strconv"
)

// storedNode is a node that bears the network's name, or that a player matches.
type storedNode struct {
	element string
	id      any
	// marker is the name of the network that the node belongs to, if any.
	marker any
	// values follow the node keys that were asked for.
	values []any
	// hasMeanBenefit marks a current player of an event log, who has no list of benefits.
	hasMeanBenefit bool
	edges          []storedEdge
}

// storedEdge is a relationship of the network, held by its start node.
type storedEdge struct {
	element string
	// end is empty for an edge that comes from a node which has lost its label.
	end    string
	values []any
}

// member tells a current player from a departed one that had to stay.
func (n *storedNode) member(t Target) bool {
	return n.marker == t.Network && (t.enriches() || n.values[0] != nil || n.hasMeanBenefit)
}

// nodeColumns is the start of a row that newStoredNode reads. Only named keys
// are fetched, since other people's properties may be large.
const nodeColumns = "elementId(n), n.<key>, n.<marker>, [key IN $nodeKeys | n[key]], n.<meanBenefit> IS NOT NULL"

func newStoredNode(row []any) *storedNode {
	return &storedNode{element: as[string](row[0]), id: row[1], marker: row[2], values: as[[]any](row[3]), hasMeanBenefit: as[bool](row[4])}
}

// readNodes returns what is stored of a network. With anyLabel it scans the
// whole database, to find also the nodes whose label was taken away.
func readNodes(tx *transaction, t Target, k keys, anyLabel bool) ([]*storedNode, error) {
	match := "<nodes>"
	edges := "[(n)-[r:<type>]->(o) WHERE r.network = $network | [elementId(r), elementId(o)] + [key IN $edgeKeys | r[key]]]"
	switch {
	case anyLabel:
		match = "MATCH (n) WHERE n.<marker> = $network"
	case !t.enriches() && tx.beforeConstraints:
		match = "MATCH (n:<label>) WHERE n.network = $network AND n.id IS NOT NULL"
	case t.enriches():
		edges += " + [(n)<-[r:<type>]-(o) WHERE NOT o:<label> AND r.network = $network | [elementId(r), null]]"
	}
	var nodes []*storedNode
	err := tx.each(t.cypher(match+" RETURN "+nodeColumns+", "+edges), with(t.params(), params{"nodeKeys": k.node, "edgeKeys": k.edge}), func(row []any) {
		node := newStoredNode(row)
		for _, item := range as[[]any](row[5]) {
			stored := as[[]any](item)
			node.edges = append(node.edges, storedEdge{as[string](stored[0]), as[string](stored[1]), stored[2:]})
		}
		nodes = append(nodes, node)
	})
	return nodes, err
}

// asID returns a key as an int64 or a string, which can index a map. Cypher holds 42.0 equal to 42, so we do too.
func asID(key any) any {
	switch key := key.(type) {
	case int64, string:
		return key
	case float64:
		if key == math.Trunc(key) && math.Abs(key) < 1<<63 {
			return int64(key)
		}
	}
	return nil
}

func idText(key any) string {
	if id := asID(key); id != nil {
		key = id
	}
	return fmt.Sprint(key)
}

// otherType returns "42" for 42 and 42 for "42", or nil where an id has no twin.
func otherType(id any) any {
	if number, ok := id.(int64); ok {
		return strconv.FormatInt(number, 10)
	}
	if number, err := strconv.ParseInt(as[string](id), 10, 64); err == nil && strconv.FormatInt(number, 10) == id {
		return number
	}
	return nil
}
