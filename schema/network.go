package schema

import (
	"cmp"
	"slices"
)

// Network is a learned game. At equilibrium (I - Beta G) A = B, where G is the
// symmetric matrix of the edges' weights and B holds the benefits.
type Network struct {
	Players IDs
	Games   IDs
	// Beta is positive for complements and negative for substitutes. In a network
	// that has both it is positive, and the substitutes have negative weights.
	Beta float64
	// Edges has one entry a pair, sorted by source and then by target.
	Edges []Edge
	// Benefits is the N x K matrix B, in the units of the actions.
	Benefits []float64
	// EventBenefits stands in for Benefits where the table was an event log. It has
	// B only in the cells in which a player acted; the measure marginalBenefit is the mean over all games.
	EventBenefits *Cells
	// TopGames has, for each edge learned from an event log, the positions of the
	// few games that say most for it, the most telling first.
	TopGames [][]int32
	// PlayerMeasures have a value for each player, such as strength.
	PlayerMeasures []Measure
	// EdgeMeasures have a value for each edge, such as qValue.
	EdgeMeasures []Measure
	// Properties are the table's, unchanged.
	Properties []Property
}

// FormatVersion is the oldest format that holds the network, so that as many
// releases as possible can read it. Version 2 added event logs, negative weights
// and measures that are true or false.
func (n *Network) FormatVersion() int {
	if n.EventBenefits != nil || n.TopGames != nil || slices.ContainsFunc(n.EdgeMeasures, Measure.Boolean) ||
		slices.ContainsFunc(n.Edges, func(e Edge) bool { return e.Weight < 0 }) {
		return 2
	}
	return 1
}

// Edge joins two players, given by position. Source is the smaller.
type Edge struct {
	Source, Target int
	Weight         float64
}

// Compare orders edges as a [Network] has them, whatever their weights:
// slices.SortFunc(edges, schema.Edge.Compare).
func (e Edge) Compare(other Edge) int {
	if e.Source != other.Source {
		return cmp.Compare(e.Source, other.Source)
	}
	return cmp.Compare(e.Target, other.Target)
}

// Measure is a computed column: a column in the files, a property in the graph.
type Measure struct {
	Name   string
	Values []float64
}

// The names of the measures.
const (
	MarginalBenefit = "marginalBenefit" // a player's mean benefit
	Strength        = "strength"        // the sum of the sizes of a player's weights
	Community       = "community"       // a player's group, a whole number
	KatzBonacich    = "katzBonacich"    // a player's entry of (I - beta G)⁻¹ 1
	Payoff          = "payoff"          // a player's mean of a²/2
	KeyPlayer       = "keyPlayer"       // the fall in total action if the player left
	KeyPlayerError  = "keyPlayerError"  // the standard error of keyPlayer, where that is estimated
	QValue          = "qValue"          // the lowest false-discovery rate that keeps an edge
	Stability       = "stability"       // the share of resampled tables that give an edge
	Probability     = "probability"     // the chance that an edge is real, if the model holds
	SharedGames     = "sharedGames"     // the games of an event log in which both of an edge's players acted
	Known           = "known"           // 1 for an edge that was given as a known tie, and otherwise 0
)

// Integer reports whether the measure is stored as a whole number.
func (m Measure) Integer() bool { return m.Name == Community || m.Name == SharedGames }

// Boolean reports whether the measure is stored as true for 1 and false for 0.
func (m Measure) Boolean() bool { return m.Name == Known }
