package neo4j

import (
	"context"
	"errors"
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
	// foreign is true of a node n with the label that graphlearn did not make.
	foreign string
}

// constraints are those that a publication to the target needs.
func (t Target) constraints() []constraint {
	name := "graphlearn_" + t.LabelPrefix
	all := []constraint{{name + "network", t.headerLabel(), []string{"name"}, "n.name", "n.formatVersion IS NULL"}}
	if !t.enriches() {
		all = append(all, constraint{
			name + "player", t.label(), []string{"network", "id"}, "(n.network, n.id)",
			"none(key IN keys(n) WHERE key CONTAINS '" + schema.MarginalBenefit + "')",
		})
	}
	return all
}

// orphanAge is how long an index of ours may lack its constraint before we take its maker for dead.
const orphanAge = 2 * time.Second

func (c constraint) create() string {
	return fmt.Sprintf("CREATE CONSTRAINT %s IF NOT EXISTS FOR (n:%s) REQUIRE %s IS UNIQUE", quote(c.name), quoteLabel(c.label), c.require)
}

func (g *Graph) ensureConstraints(ctx context.Context, t Target) error {
	for _, c := range t.constraints() {
		if _, err := g.ensured(c).get(func() (struct{}, error) { return struct{}{}, g.ensure(ctx, c) }); err != nil {
			return err
		}
	}
	return nil
}

// ensured remembers that a constraint is in place.
func (g *Graph) ensured(c constraint) *recent[struct{}] {
	memory, _ := g.constraints.LoadOrStore(c.name, &recent[struct{}]{})
	return memory.(*recent[struct{}])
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
		"run DROP INDEX %s and try again, or %s", index.name, quote(index.name), useLabelPrefix)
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
			_, err = g.statement(ctx, "DROP INDEX "+quote(c.name)+" IF EXISTS", nil)
		}
		if err != nil && !lostRace(err) {
			return err
		}
		if (index != nil || err != nil) && !sleep(ctx, 100*time.Millisecond) {
			return context.Cause(ctx)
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
		return g.mayNotCreate(c)
	}
	if !hasCode(err, "ConstraintCreationFailed") {
		return err
	}
	// The same code is given for a lost race, so look for the nodes.
	if duplicates := g.checkDuplicates(ctx, c); errors.Is(duplicates, schema.ErrInvalid) {
		return duplicates
	}
	return err
}

func (g *Graph) mayNotCreate(c constraint) error {
	return fault.Invalid("user %q may not create constraints in Neo4j at %s; have an administrator run: %s", g.username, g.address, c.create())
}
