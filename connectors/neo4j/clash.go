package neo4j

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// schemaWarnings are those of a publication that do not depend on its network.
func (g *Graph) schemaWarnings(ctx context.Context, t Target) ([]string, error) {
	constraints, err := g.constraintWarnings(ctx, t)
	if err != nil {
		return nil, err
	}
	indexes, err := g.indexWarnings(ctx, t)
	return slices.Concat(constraints, indexes), err
}

// missingConstraints are those that a publication would create. It fails if an index is in their way.
func (g *Graph) missingConstraints(ctx context.Context, t Target) (missing []constraint, err error) {
	for _, c := range t.constraints() {
		if _, inPlace := g.ensured(c).recall(); inPlace {
			continue
		}
		switch index, err := g.findIndex(ctx, c); {
		case forbidden(err):
			// A user who may not list indexes can only try.
		case err != nil:
			return nil, err
		case index == nil:
			missing = append(missing, c)
		case !index.constrained && index.name != c.name:
			return nil, c.inTheWay(index)
		}
	}
	return missing, nil
}

// constraintWarnings tell of other people's nodes that a new constraint would bind. It fails if they already break it.
func (g *Graph) constraintWarnings(ctx context.Context, t Target) (warnings []string, err error) {
	missing, err := g.missingConstraints(ctx, t)
	if err != nil {
		return nil, err
	}
	for _, c := range missing {
		if err := g.checkDuplicates(ctx, c); err != nil {
			return nil, err
		}
		rows, err := g.statement(ctx, fmt.Sprintf("MATCH (n:%s) WHERE %s RETURN 1 LIMIT 1", quoteLabel(c.label), c.foreign), nil)
		if err != nil {
			return nil, err
		}
		if len(rows) > 0 {
			warnings = append(warnings, fmt.Sprintf("the database has %s nodes that are not graphlearn's, and the first sync's constraint %s makes them unique by %s too; "+
				"to leave them alone, %s, and if that sync has run, DROP CONSTRAINT %s", c.label, c.name, strings.Join(c.properties, " and "), useLabelPrefix, quote(c.name)))
		}
	}
	return warnings, nil
}

func (g *Graph) checkDuplicates(ctx context.Context, c constraint) error {
	rows, err := g.statement(ctx, fmt.Sprintf(`MATCH (n:%s) WITH [key IN $properties | n[key]] AS key
		WHERE all(part IN key WHERE part IS NOT NULL) WITH key, count(*) AS nodes WHERE nodes > 1 RETURN key LIMIT 1`, quoteLabel(c.label)),
		params{"properties": c.properties})
	if err != nil || len(rows) == 0 {
		return err
	}
	return fault.Invalid("graphlearn needs %s nodes to be unique by %s, but several have %s; %s",
		c.label, strings.Join(c.properties, " and "), examples(as[[]any](rows[0][0])), useLabelPrefix)
}

// otherConstraint is someone else's constraint on the label of our Player nodes.
type otherConstraint struct {
	name       string
	properties []string
	unique     bool
}

func (g *Graph) otherConstraints(ctx context.Context, t Target) (others []otherConstraint, err error) {
	if t.enriches() {
		return nil, nil
	}
	rows, err := g.statement(ctx, `SHOW CONSTRAINTS YIELD name, entityType, labelsOrTypes, properties, ownedIndex
		WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND properties <> ['network', 'id']
		RETURN name, properties, ownedIndex IS NOT NULL`, params{"label": t.label()})
	if forbidden(err) {
		// There may be any, so the caller has to try its writes.
		return []otherConstraint{{}}, nil
	}
	for _, row := range rows {
		others = append(others, otherConstraint{as[string](row[0]), asStrings(row[1]), as[bool](row[2])})
	}
	return others, err
}
