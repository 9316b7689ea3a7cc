package neo4j

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// usualMeasures are those that a run puts on every player.
var usualMeasures = []string{schema.MarginalBenefit, schema.Strength, schema.Community, schema.KatzBonacich, schema.Payoff, schema.KeyPlayer}

// Rehearse finds what would stop the publication of networks before they are
// learned, from their tables' players and properties alone: players without nodes,
// other people's properties and constraints, or the loss of most players. The
// tables go by their networks' names, each of which takes the place of the target's.
// Its warnings are among those that [Graph.Publish] would give. It commits nothing.
func (g *Graph) Rehearse(ctx context.Context, target Target, tables map[string]*schema.Table, options PublishOptions) (warnings []string, err error) {
	if err := target.Validate(); err != nil {
		return nil, err
	}
	var others []otherConstraint
	err = g.retry(ctx, func() (err error) {
		if warnings, err = g.constraintWarnings(ctx, target); err == nil {
			others, err = g.otherConstraints(ctx, target)
		}
		return err
	})
	if err == nil && len(tables) > 1 {
		err = checkSharedPlayers(target, tables, others)
	}
	if err != nil {
		return nil, err
	}
	for _, target.Network = range slices.Sorted(maps.Keys(tables)) {
		difference, err := g.rehearse(ctx, target, tables[target.Network], options)
		if err == nil && len(others) > 0 {
			err = g.tryNewPlayers(ctx, difference)
		}
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, difference.warnings...)
	}
	return warnings, nil
}

func (g *Graph) rehearse(ctx context.Context, target Target, table *schema.Table, options PublishOptions) (difference *plan, err error) {
	p, err := newPublication(target, edgeless(table), nil, options)
	if err != nil {
		return nil, err
	}
	err = g.view(ctx, func(tx *transaction) error {
		h, err := readHeader(tx, target)
		if tx.beforeConstraints = h == nil; h != nil {
			err = target.checkPlace(h)
		}
		if err == nil {
			difference, err = newPlan(tx, target, h, p.content)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return difference, p.guard(difference)
}

// checkSharedPlayers refuses a player who is in two networks, where the graph has room for one.
func checkSharedPlayers(t Target, tables map[string]*schema.Table, others []otherConstraint) error {
	problem := "one " + t.NodeLabel + " node cannot carry both; leave out --node-label, or split by a column that keeps players apart"
	if !t.enriches() {
		at := slices.IndexFunc(others, func(c otherConstraint) bool { return c.unique && slices.Equal(c.properties, []string{t.key()}) })
		if at < 0 {
			return nil
		}
		problem = fmt.Sprintf("the constraint %s allows one %s node for each id; %s", others[at].name, t.label(), useLabelPrefix)
	}
	home := map[string]string{}
	for _, network := range slices.Sorted(maps.Keys(tables)) {
		for _, id := range tables[network].Players.Text {
			if other, taken := home[id]; taken {
				return fault.Invalid("player %q is in the networks %q and %q, and %s", id, other, network, problem)
			}
			home[id] = network
		}
	}
	return nil
}

// edgeless is a network of the table's players with every property that a run gives them, and nothing that grows with the games.
func edgeless(table *schema.Table) *schema.Network {
	zeros := make([]float64, table.Players.Len())
	network := &schema.Network{Players: table.Players, Games: table.Games, Properties: table.Properties, EventBenefits: &schema.Cells{}}
	for _, name := range usualMeasures {
		network.PlayerMeasures = append(network.PlayerMeasures, schema.Measure{Name: name, Values: zeros})
	}
	return network
}

// tryNewPlayers creates them and rolls back, a statement at a time, so that the server itself applies its constraints.
func (g *Graph) tryNewPlayers(ctx context.Context, p *plan) error {
	each := step{bytes: p.nodeBytes()}.fits(batchBytes)
	for from := 0; from < len(p.newPlayers); from += each {
		err := g.retry(ctx, func() error {
			return g.trial(ctx, each, func(tx *transaction) error { return p.createPlayers(tx, from, min(from+each, len(p.newPlayers))) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// errRollBack ends a trial.
var errRollBack = errors.New("rolled back")

// trial runs work in a transaction that it never commits.
func (g *Graph) trial(ctx context.Context, size int, work func(*transaction) error) error {
	err := g.transact(ctx, size, func(tx *transaction) error { return cmp.Or(work(tx), errRollBack) })
	if errors.Is(err, errRollBack) {
		return nil
	}
	return err
}
