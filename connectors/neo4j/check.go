package neo4j

import (
	"context"
	"fmt"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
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
	if found.Warnings, err = g.schemaWarnings(ctx, t); err != nil {
		return err
	}
	if err := g.checkRights(ctx, t); err != nil {
		return err
	}
	return g.trial(ctx, 0, func(tx *transaction) error { return tryWriting(tx, t) })
}

// checkRights tests the rights that only a first publication needs.
func (g *Graph) checkRights(ctx context.Context, t Target) error {
	rights, err := g.privileges(ctx)
	if err != nil {
		return err
	}
	missing, err := g.missingConstraints(ctx, t)
	if err != nil {
		return err
	}
	if len(missing) > 0 && rights.lack(createConstraints) {
		return g.mayNotCreate(missing[0])
	}
	names, err := usualPropertyNames(t)
	if err != nil {
		return err
	}
	return g.checkPropertyNames(ctx, rights, names)
}

// usualPropertyNames are those that every publication to the target writes.
func usualPropertyNames(t Target) ([]string, error) {
	names := slices.Concat(keysOf(t, usualMeasures, nil, nil).node[1:], []string{t.marker(), t.key(), "name", "network", "weight", lockKey})
	header, err := readyProperties(&plan{content: &content{Network: &schema.Network{}}, target: t}, schema.Run{})
	for _, name := range headerKeys {
		if header[name] != nil {
			names = append(names, name)
		}
	}
	return names, err
}

func tryWriting(tx *transaction, t Target) error {
	node := "CREATE (n:<label>) "
	if t.enriches() {
		node = "MATCH (n:<label>) WHERE n.<key> IS NOT NULL WITH n LIMIT 1 "
	}
	row, err := tx.row(t.cypher(node+`SET n.<marker> = $network
		CREATE (:<header>), (n)-[r:<type> {network: $network}]->(n) DELETE r RETURN 1`), t.params())
	if err == nil && row == nil {
		return errNoNodes(t.NodeLabel, t.NodeKey)
	}
	return err
}
