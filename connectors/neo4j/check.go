package neo4j

import (
	"context"
	"errors"
	"fmt"
)

// Inspection is what [Graph.Check] learned of a server.
type Inspection struct {
	// ServerVersion is such as "5.26.30 community".
	ServerVersion string
	User          string
	Encrypted     bool
	// TransactionEdges is about how many edges fit in one transaction. More go in batches.
	TransactionEdges int
	// Current is the network at the target, or nil.
	Current  *Published
	Warnings []string
}

// errRollBack ends a trial write.
var errRollBack = errors.New("rolled back")

// Check tests what a publication to the target needs: the format, the
// constraints, the right to write and any existing nodes. It commits nothing.
func (g *Graph) Check(ctx context.Context, target Target) (*Inspection, error) {
	current, err := g.Current(ctx, target)
	if err != nil {
		return nil, err
	}
	found := &Inspection{User: g.username, Encrypted: g.secure, Current: current}
	if err := g.retry(ctx, func() error { return g.inspect(ctx, target, found) }); err != nil {
		return nil, err
	}
	if current != nil && !current.Ready {
		found.Warnings = append(found.Warnings, fmt.Sprintf("network %q is being published, or that was cut short; the next sync finishes it", target.Network))
	}
	return found, nil
}

func (g *Graph) inspect(ctx context.Context, t Target, found *Inspection) error {
	rows, err := g.statement(ctx, `CALL dbms.components() YIELD name, versions, edition WHERE name = 'Neo4j Kernel'
		RETURN versions[0] + ' ' + edition`, nil)
	if err != nil && !forbidden(err) {
		return err
	}
	for _, row := range rows {
		found.ServerVersion = as[string](row[0])
	}
	budget, err := g.transactionBudget(ctx)
	if err != nil {
		return err
	}
	found.TransactionEdges = budget / (relationshipBytes + propertyBytes)
	if found.Warnings, err = g.indexWarnings(ctx, t); err != nil {
		return err
	}
	constraints := []constraint{uniqueNetworks, uniquePlayers}
	if t.enriches() {
		constraints = constraints[:1]
	}
	for _, c := range constraints {
		index, err := g.findIndex(ctx, c)
		if err != nil && !forbidden(err) {
			return err
		}
		if index != nil && !index.constrained && index.name != c.name {
			return c.inTheWay(index)
		}
	}
	if err := g.transact(ctx, 0, func(tx *transaction) error { return tryWriting(tx, t) }); !errors.Is(err, errRollBack) {
		return err
	}
	return nil
}

func tryWriting(tx *transaction, t Target) error {
	node := "CREATE (n:Player) "
	if t.enriches() {
		node = "MATCH (n:<label>) WHERE n.<key> IS NOT NULL WITH n LIMIT 1 "
	}
	row, err := tx.row(t.cypher(node+`SET n.<marker> = $network
		CREATE (:Network), (n)-[r:<type> {network: $network}]->(n) DELETE r RETURN 1`), t.params())
	switch {
	case err != nil:
		return err
	case row == nil:
		return errNoNodes(t.NodeLabel, t.NodeKey)
	}
	return errRollBack
}
