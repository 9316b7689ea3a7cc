package analysis

import (
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Equilibrium is what the players of a stable game do and earn.
type Equilibrium struct {
	// Actions is the N x K matrix A. It is nil for an event log of more than one game.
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

func summarise(meanActions, payoffs []float64, radius float64) Equilibrium {
	return Equilibrium{
		MeanActions: meanActions, Payoffs: payoffs, SpectralRadius: radius,
		TotalAction: sum(meanActions), TotalPayoff: sum(payoffs), Gini: gini(slices.Clone(payoffs)),
	}
}

func newEquilibrium(actions []float64, k int, radius float64) Equilibrium {
	e := summarise(rowMeans(actions, k), payoffs(actions, k), radius)
	e.Actions = actions
	return e
}

// baseline is the game as it was learned, and its equilibrium.
type baseline struct {
	game
	before Equilibrium
	// Either benefits is the N x K matrix B, or log is set.
	benefits []float64
	log      *eventLog
}

// newBaseline needs a stable game.
func newBaseline(ctx context.Context, network *schema.Network, options Options) (b baseline, err error) {
	if b.game, err = newGame(network, options.Threads); err != nil {
		return b, err
	}
	k, radius := network.Games.Len(), b.radius()
	if radius >= stableBelow {
		return b, fault.Invalid(
			"the game has no stable equilibrium to predict from: its spectral radius is %.4g and must be below 1; learn it again with --beta %.2g, or nearer to 0",
			radius, 0.9*b.beta/radius)
	}
	if network.EventBenefits != nil {
		if b.log, b.before, err = logEquilibrium(ctx, b.game, network, radius); err == nil && k == 1 {
			b.benefits, b.before.Actions, b.log = b.meanBenefits(), slices.Clone(b.before.MeanActions), nil
		}
		return b, err
	}
	if err := checkCells(network, "benefit", network.Benefits); err != nil {
		return b, err
	}
	actions, err := b.solve(ctx, network.Benefits, k, exactly)
	b.benefits, b.before = network.Benefits, newEquilibrium(actions, k, radius)
	return b, err
}

func (b baseline) meanBenefits() []float64 {
	if b.log == nil {
		return rowMeans(b.benefits, len(b.benefits)/b.players())
	}
	means := make([]float64, b.players())
	sparse.System{G: b.g, Scale: b.beta}.Mul(means, b.before.MeanActions, 1)
	return means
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
