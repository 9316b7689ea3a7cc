package analysis

import (
	"context"
	"math"
	"slices"
	"strings"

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
	// AddTies adds each Weight to any that the pair has. A Weight of zero stands
	// for the mean weight of the network's ties.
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
func WhatIf(ctx context.Context, network *schema.Network, scenario Scenario, options Options) (*Prediction, error) {
	g, before, err := baseline(ctx, network, options)
	if err != nil {
		return nil, err
	}
	cast := roster{ids: network.Players.Text, index: network.Players.Index(), removed: make([]bool, g.players())}
	for _, id := range scenario.RemovePlayers {
		i, err := cast.find(id)
		if err != nil {
			return nil, err
		}
		cast.removed[i] = true
	}
	edges, err := cast.changeTies(network.Edges, scenario)
	if err != nil {
		return nil, err
	}
	push, err := cast.changeBenefits(network, scenario.Benefits)
	if err != nil {
		return nil, err
	}
	return predict(ctx, g, g.withEdges(edges), before, push, cast.removed)
}

// predict moves the equilibrium of g to that of changed, whose benefits are higher by
// push. It solves for the difference, so that a small one keeps its precision.
func predict(ctx context.Context, g, changed game, before Equilibrium, push []float64, removed []bool) (*Prediction, error) {
	radius := changed.radius()
	if radius >= stableBelow {
		return nil, fault.Invalid(
			"the new ties leave the game without a stable equilibrium: its spectral radius would rise from %.4g to %.4g and must stay below 1; add fewer or weaker ties",
			before.SpectralRadius, radius)
	}
	k := len(push) / g.players()
	was, is := make([]float64, len(push)), make([]float64, len(push))
	g.spill(was, before.Actions, k)
	changed.spill(is, before.Actions, k)
	floats.Sub(is, was)
	floats.Add(push, is)
	shift, err := changed.solve(ctx, push, k, exactly)
	if err != nil {
		return nil, err
	}
	actions := floats.AddTo(was, before.Actions, shift)
	for i, gone := range removed {
		if gone {
			clear(actions[i*k : (i+1)*k])
		}
	}
	p := &Prediction{Before: before, After: newEquilibrium(actions, k, radius), Movement: make([]float64, g.players())}
	var remaining []float64
	for i, payoff := range p.After.Payoffs {
		p.Movement[i] = floats.Norm(shift[i*k:(i+1)*k], 2) / math.Sqrt(float64(k))
		if !removed[i] {
			remaining = append(remaining, payoff)
		}
	}
	p.After.Gini = gini(remaining)
	if !finite(p.After.TotalPayoff) {
		return nil, fault.Invalid("the predicted payoffs are too large for a 64-bit number; make the change smaller")
	}
	return p, nil
}

// withEdges is the game with the same players and beta on other edges.
func (g game) withEdges(edges []schema.Edge) game {
	return game{sparse.FromEdges(g.players(), edges, g.g.Threads), g.beta}
}

// roster finds the players that a scenario names.
type roster struct {
	ids     []string
	index   map[string]int
	removed []bool
}

func (r roster) find(id string) (int, error) {
	if i, found := r.index[id]; found {
		return i, nil
	}
	for _, known := range r.ids {
		if strings.EqualFold(known, strings.TrimSpace(id)) {
			return 0, fault.Invalid("the network has no player %q; did you mean %q?", id, known)
		}
	}
	return 0, fault.Invalid("the network has no player %q; its %d players run from %q to %q", id, len(r.ids), r.ids[0], r.ids[len(r.ids)-1])
}

func (r roster) findRemaining(id string) (int, error) {
	i, err := r.find(id)
	if err == nil && r.removed[i] {
		return 0, fault.Invalid("player %q is both removed and changed; ask for one of the two", id)
	}
	return i, err
}

func (r roster) edge(tie Tie) (schema.Edge, error) {
	i, err := r.findRemaining(tie.Source)
	if err != nil {
		return schema.Edge{}, err
	}
	j, err := r.findRemaining(tie.Target)
	if err != nil {
		return schema.Edge{}, err
	}
	if i == j {
		return schema.Edge{}, fault.Invalid("a tie needs two players, and %q is named twice", tie.Source)
	}
	return schema.Edge{Source: min(i, j), Target: max(i, j)}, nil
}

func (r roster) changeTies(learned []schema.Edge, scenario Scenario) ([]schema.Edge, error) {
	edges := slices.Clone(learned)
	for _, tie := range scenario.RemoveTies {
		edge, err := r.edge(tie)
		if err != nil {
			return nil, err
		}
		at, found := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
		if !found {
			return nil, fault.Invalid("%q and %q have no tie to remove", tie.Source, tie.Target)
		}
		edges[at].Weight = 0
	}
	for _, tie := range scenario.AddTies {
		edge, err := r.edge(tie)
		if err != nil {
			return nil, err
		}
		if edge.Weight, err = newTieWeight(tie.Weight, learned); err != nil {
			return nil, err
		}
		edges = addEdge(edges, edge)
	}
	return slices.DeleteFunc(edges, func(e schema.Edge) bool {
		return e.Weight == 0 || r.removed[e.Source] || r.removed[e.Target]
	}), nil
}

// changeBenefits returns the N x K change in benefits. A removed player loses all of its own.
func (r roster) changeBenefits(network *schema.Network, changes []BenefitChange) ([]float64, error) {
	k := network.Games.Len()
	push := make([]float64, len(network.Benefits))
	for _, change := range changes {
		i, err := r.findRemaining(change.Player)
		if err != nil {
			return nil, err
		}
		if !(math.Abs(change.Amount) <= largestAmount) {
			return nil, fault.Invalid("the benefit given for %q is %v; it must be a number within ±%v", change.Player, change.Amount, largestAmount)
		}
		for c := i * k; c < (i+1)*k; c++ {
			if change.Set {
				push[c] = -network.Benefits[c]
			}
			push[c] += change.Amount
		}
	}
	for c, benefit := range network.Benefits {
		if r.removed[c/k] {
			push[c] = -benefit
		}
	}
	return push, nil
}

// largestAmount bounds the numbers that a caller asks about, so that their squares stay finite.
const largestAmount = 1e100

// newTieWeight is the weight asked for or, for zero, the mean of the edges' (1 without edges).
func newTieWeight(asked float64, edges []schema.Edge) (float64, error) {
	if !(asked >= 0 && asked <= largestAmount) {
		return 0, fault.Invalid("a new tie's weight is %v; it must be above 0 and at most %v", asked, largestAmount)
	}
	if asked > 0 {
		return asked, nil
	}
	total := 0.0
	for _, e := range edges {
		total += e.Weight
	}
	if total == 0 {
		return 1, nil
	}
	return total / float64(len(edges)), nil
}

// addEdge adds edge's weight to its pair, and keeps edges sorted.
func addEdge(edges []schema.Edge, edge schema.Edge) []schema.Edge {
	at, found := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
	if !found {
		return slices.Insert(edges, at, edge)
	}
	edges[at].Weight += edge.Weight
	return edges
}
