package neo4j

import (
	"context"
	"fmt"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// constraint makes nodes unique, which both the lock and the look-ups depend on.
type constraint struct {
	name, label string
	properties  []string
	require     string
}

var (
	uniqueNetworks = constraint{"graphlearn_network", schema.NetworkLabel, []string{"name"}, "n.name"}
	uniquePlayers  = constraint{"graphlearn_player", schema.PlayerLabel, []string{"network", "id"}, "(n.network, n.id)"}
)

// orphanAge is how long an index of ours may lack its constraint before we take its maker for dead.
const orphanAge = 2 * time.Second

func (c constraint) create() string {
	return fmt.Sprintf("CREATE CONSTRAINT %s IF NOT EXISTS FOR (n:%s) REQUIRE %s IS UNIQUE", c.name, c.label, c.require)
}

func (g *Graph) ensureConstraints(ctx context.Context, t Target) error {
	_, err := g.networkConstraint.get(func() (struct{}, error) { return struct{}{}, g.ensure(ctx, uniqueNetworks) })
	if err == nil && !t.enriches() {
		_, err = g.playerConstraint.get(func() (struct{}, error) { return struct{}{}, g.ensure(ctx, uniquePlayers) })
	}
	return err
}

// backingIndex is the index on a constraint's properties.
type backingIndex struct {
	name                    string
	constrained, populating bool
}

// findIndex returns nil if there is none. A constraint of any name will do.
func (g *Graph) findIndex(ctx context.Context, c constraint) (*backingIndex, error) {
	rows, err := g.statement(ctx, `SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, state, populationPercent
		WHERE type = 'RANGE' AND entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = $properties
		RETURN name, owningConstraint IS NOT NULL, state = 'POPULATING' AND populationPercent < 100`,
		params{"label": c.label, "properties": c.properties})
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	return &backingIndex{as[string](rows[0][0]), as[bool](rows[0][1]), as[bool](rows[0][2])}, nil
}

func (c constraint) inTheWay(index *backingIndex) error {
	return fault.Invalid("the index %s is in the way of a uniqueness constraint on the same properties, which indexes them too; "+
		"run DROP INDEX %s and try again", index.name, quote(index.name))
}

// ensure trusts only what the server lists. Two creations can race, and one
// that is killed can leave an index that makes the next fail, or do nothing.
func (g *Graph) ensure(ctx context.Context, c constraint) error {
	var orphanSince time.Time
	for deadline := time.Now().Add(g.timeout + 2*orphanAge); time.Now().Before(deadline); {
		index, err := g.findIndex(ctx, c)
		switch {
		case forbidden(err):
			return g.create(ctx, c)
		case err != nil:
			return err
		case index == nil:
			orphanSince = time.Time{}
			err = g.create(ctx, c)
		case index.constrained:
			return nil
		case index.name != c.name:
			return c.inTheWay(index)
		case orphanSince.IsZero(), index.populating:
			orphanSince = time.Now()
		case time.Since(orphanSince) > orphanAge:
			g.log.Info("dropping an index that an interrupted run left without its constraint", "index", c.name)
			_, err = g.statement(ctx, "DROP INDEX "+c.name+" IF EXISTS", nil)
		}
		if err != nil && !lostRace(err) {
			return err
		}
		if index != nil || err != nil {
			select {
			case <-ctx.Done():
				return context.Cause(ctx)
			case <-time.After(100 * time.Millisecond):
			}
		}
	}
	return fault.Temporary("Neo4j at %s has not finished this, or has given its name to something else: %s", g.address, c.create())
}

func lostRace(err error) bool {
	return hasCode(err, "EquivalentSchemaRuleAlreadyExists", "ConstraintAlreadyExists", "ConstraintWithNameAlreadyExists",
		"IndexAlreadyExists", "IndexWithNameAlreadyExists", "IndexDropFailed", "ConstraintCreationFailed", "SchemaRuleAccessFailed")
}

func (g *Graph) create(ctx context.Context, c constraint) error {
	_, err := g.statement(ctx, c.create(), nil)
	if forbidden(err) {
		return fault.Invalid("user %q may not create constraints in Neo4j at %s; have an administrator run: %s", g.username, g.address, c.create())
	}
	if !hasCode(err, "ConstraintCreationFailed") {
		return err
	}
	// The same code is given for a lost race, so look for the nodes.
	rows, lookErr := g.statement(ctx, fmt.Sprintf(`MATCH (n:%s) WITH [key IN $properties | n[key]] AS key, count(*) AS nodes
		WHERE nodes > 1 AND all(part IN key WHERE part IS NOT NULL) RETURN key LIMIT 1`, c.label), params{"properties": c.properties})
	if lookErr == nil && len(rows) > 0 {
		return fault.Invalid("%s nodes must be unique by %v, but several have %v; rename them, or use another database", c.label, c.properties, rows[0][0])
	}
	return err
}
