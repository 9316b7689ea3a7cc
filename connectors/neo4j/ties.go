package neo4j

import (
	"context"
	"errors"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Ties is the relationships of one type between the nodes of one label, as
// pairs of those nodes' keys. It only reads, over a connection of its own.
type Ties struct {
	Config             Config
	Type               string
	NodeLabel, NodeKey string
}

// String names the source.
func (t Ties) String() string { return "relationship:" + t.Type }

// Validate reports what cannot be read, without asking a server.
func (t Ties) Validate() error {
	switch {
	case t.Type == "":
		return fault.Invalid("name the type after the colon, as in relationship:KNOWS")
	case t.NodeLabel == "" || t.NodeKey == "":
		return fault.Invalid("%s needs the nodes that it joins, as in --node-label Customer --node-key customerId", t)
	}
	return errors.Join(checkIdentifier("the relationship type", t.Type), checkIdentifier("--node-label", t.NodeLabel), checkIdentifier("--node-key", t.NodeKey))
}

// tiesQuery returns a row for each node, which costs the server far less than one
// for each relationship. The last column is null unless graphlearn wrote one of
// the node's relationships, and then names its network. A user's relationship may also
// have a network and a weight, so the node must belong to that network too: a user's
// node by its marker property, and a Player by its network and its benefit.
const tiesQuery = `MATCH (n:<label>) WHERE n.<key> IS NOT NULL
	RETURN n.<key>, [(n)-[:<type>]->(o:<label>) WHERE o.<key> IS NOT NULL | o.<key>],
	head([(n)-[r:<type>]->() WHERE r.network IS NOT NULL AND r.weight IS NOT NULL AND any(name IN keys(n) WHERE
		name ENDS WITH $marker AND n[name] = r.network OR name CONTAINS $benefit AND n.network = r.network) | r.network])`

// ReadTies calls yield for each relationship, as it arrives. It refuses edges that graphlearn has published.
func (t Ties) ReadTies(ctx context.Context, yield func(source, target string) error) error {
	if err := t.Validate(); err != nil {
		return err
	}
	g, err := Open(ctx, t.Config)
	if err != nil {
		return err
	}
	defer g.Close(ctx)
	// A retry yields some ties again, and repeats are passed over.
	var nodes, found int
	var stopped error
	err = g.view(ctx, func(tx *transaction) error {
		query := Target{NodeLabel: t.NodeLabel, NodeKey: t.NodeKey, RelationshipType: t.Type}.cypher(tiesQuery)
		return tx.until(query, params{"marker": marker, "benefit": schema.MarginalBenefit}, func(row []any) bool {
			if network := row[2]; network != nil {
				stopped = fault.Invalid("%s holds the edges that graphlearn learned for network %q, and those are no evidence; name a type of your own", t, idText(network))
			}
			source := idText(row[0])
			for _, target := range as[[]any](row[1]) {
				if found++; stopped == nil {
					stopped = yield(source, idText(target))
				}
			}
			nodes++
			return stopped == nil
		})
	})
	switch {
	case stopped != nil:
		return stopped
	case err != nil:
		return err
	case nodes == 0:
		return errNoNodes(t.NodeLabel, t.NodeKey)
	case found == 0:
		return fault.Invalid("no %s relationship joins two %s nodes; check the type, whose case matters", t.Type, t.NodeLabel)
	}
	return nil
}

func errNoNodes(label, key string) error {
	return fault.Invalid("no %s node has a property %s; check --node-label and --node-key, whose case matters", label, key)
}
