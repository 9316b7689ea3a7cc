package analysis

import (
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Equilibrium is what the players of a stable game do and earn.
type Equilibrium struct {
	// Actions is the N x K matrix A.
	Actions []float64 `json:"-"`
	// MeanActions and Payoffs hold each player's mean over the games, of a and of a²/2.
	MeanActions []float64 `json:"-"`
	Payoffs     []float64 `json:"-"`
	// TotalAction and TotalPayoff are their sums over the players.
	TotalAction float64 `json:"totalAction"`
	TotalPayoff float64 `json:"totalPayoff"`
	// Gini is the inequality of the payoffs: 0 where all are equal, near 1 where one player has all.
	Gini float64 `json:"gini"`
	// SpectralRadius is that of beta G.
	SpectralRadius float64 `json:"spectralRadius"`
}

func newEquilibrium(actions []float64, k int, radius float64) Equilibrium {
	e := Equilibrium{Actions: actions, MeanActions: rowMeans(actions, k), Payoffs: payoffs(actions, k), SpectralRadius: radius}
	e.TotalAction, e.TotalPayoff, e.Gini = sum(e.MeanActions), sum(e.Payoffs), gini(slices.Clone(e.Payoffs))
	return e
}

// baseline solves the game as it was learned, which must be stable.
func baseline(ctx context.Context, network *schema.Network, options Options) (game, Equilibrium, error) {
	g, err := newGame(network, options.Threads)
	if err != nil {
		return game{}, Equilibrium{}, err
	}
	if err := checkCells(network, "benefit", network.Benefits); err != nil {
		return game{}, Equilibrium{}, err
	}
	radius := g.radius()
	if radius >= stableBelow {
		return game{}, Equilibrium{}, fault.Invalid(
			"the game has no stable equilibrium to predict from: its spectral radius is %.4g and must be below 1; learn it again with --beta nearer to 0", radius)
	}
	k := network.Games.Len()
	actions, err := g.solve(ctx, network.Benefits, k, exactly)
	if err != nil {
		return game{}, Equilibrium{}, err
	}
	return g, newEquilibrium(actions, k, radius), nil
}

// gini sorts payoffs, and returns their mean absolute difference over twice their mean.
func gini(payoffs []float64) float64 {
	slices.Sort(payoffs)
	total, weighted := 0.0, 0.0
	for rank, p := range payoffs {
		total += p
		weighted += rankWeight(rank, len(payoffs)) * p
	}
	if total == 0 {
		return 0
	}
	return max(0, weighted/total)
}

// rankWeight runs from nearly -1 for the poorest of n players to nearly 1 for the richest.
func rankWeight(rank, n int) float64 { return float64(2*rank+1-n) / float64(n) }
