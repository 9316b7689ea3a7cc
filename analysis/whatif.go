package analysis

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Scenario is a set of changes to a game. It names players by their ids.
type Scenario struct {
	// Benefits are applied in order.
	Benefits []BenefitChange
	// RemoveTies are cut, whatever their Weight, before AddTies are made.
	RemoveTies []Tie
	// AddTies adds each Weight to any that the pair has. It may be negative, and
	// zero stands for the mean size of the network's weights.
	AddTies       []Tie
	RemovePlayers []string
}

// BenefitChange adds Amount to a player's marginal benefit in every game, or with Set replaces it.
type BenefitChange struct {
	Player string
	Amount float64
	Set    bool
}

// Tie joins two players.
type Tie struct {
	Source, Target string
	Weight         float64
}

// Prediction is the equilibrium before and after a change.
type Prediction struct {
	// In After, a removed player does and earns 0, and does not count in Gini.
	Before, After Equilibrium
	// Movement is the root mean square, over the games, of each player's change in action.
	Movement []float64
}

// WhatIf predicts the equilibrium under a scenario. The game must be stable before and after.
//
// An event log read from a graph has its players' means, but no cells. Where a scenario does more to it
// than add to benefits, the mean actions are predicted, and the new payoffs, Gini and Movement are NaN.
func WhatIf(ctx context.Context, network *schema.Network, scenario Scenario, options Options) (*Prediction, error) {
	b, err := newBaseline(ctx, network, options)
	if err != nil {
		return nil, err
	}
	edges, c, err := resolve(network, scenario)
	if err != nil {
		return nil, err
	}
	return b.predict(ctx, b.withEdges(edges), c)
}

// predict moves the equilibrium to that of the changed game.
func (b baseline) predict(ctx context.Context, changed game, c change) (*Prediction, error) {
	radius := changed.radius()
	if radius >= stableBelow {
		return nil, fault.Invalid(
			"the changed ties leave the game without a stable equilibrium: its spectral radius would rise from %.4g to %.4g and must stay below 1; change fewer ties, or add weaker ones",
			b.before.SpectralRadius, radius)
	}
	p := &Prediction{Before: b.before}
	if b.log == nil {
		actions, movement, err := b.move(ctx, changed, c)
		if err != nil {
			return nil, err
		}
		p.After, p.Movement = newEquilibrium(actions, len(actions)/b.players(), radius), movement
	} else {
		means, earned, movement, err := b.log.move(ctx, b.game, changed, b.before, c)
		if err != nil {
			return nil, err
		}
		p.After, p.Movement = summarise(means, earned, radius), movement
	}
	var remaining []float64
	for i, payoff := range p.After.Payoffs {
		if !c.removed[i] {
			remaining = append(remaining, payoff)
		}
	}
	p.After.Gini = gini(remaining)
	if unknown := b.log != nil && b.log.cells == nil && math.IsNaN(p.After.TotalPayoff); !unknown && !finite(p.After.TotalPayoff) {
		return nil, fault.Invalid("the predicted payoffs are too large for a 64-bit number; make the change smaller")
	}
	return p, nil
}

// move returns the N x K actions in the changed game, and each player's movement.
// It solves for the difference, so that a small one keeps its precision.
func (b baseline) move(ctx context.Context, changed game, c change) (actions, movement []float64, err error) {
	k := len(b.benefits) / b.players()
	was, push := make([]float64, len(b.benefits)), make([]float64, len(b.benefits))
	b.spill(was, b.before.Actions, k)
	changed.spill(push, b.before.Actions, k)
	floats.Sub(push, was)
	for cell, benefit := range b.benefits {
		if i := cell / k; c.replaced[i] || c.removed[i] {
			push[cell] += c.amounts[i] - benefit
		} else {
			push[cell] += c.amounts[i]
		}
	}
	shift, err := changed.solve(ctx, push, k, exactly)
	if err != nil {
		return nil, nil, err
	}
	actions, movement = floats.AddTo(was, b.before.Actions, shift), make([]float64, b.players())
	for i, gone := range c.removed {
		if gone {
			clear(actions[i*k : (i+1)*k])
		}
		movement[i] = floats.Norm(shift[i*k:(i+1)*k], 2) / math.Sqrt(float64(k))
	}
	return actions, movement, nil
}

// withEdges is the game with the same players and beta on other edges.
func (g game) withEdges(edges []schema.Edge) game {
	return game{sparse.FromEdges(g.players(), edges, g.g.Threads), g.beta}
}
