package analysis

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Spending is the best use of a budget.
type Spending struct {
	Prediction
	// Changes holds what is added to each player's marginal benefit, in every game.
	Changes []float64
	// Gain is the rise in total payoff.
	Gain float64
	// EqualGain is the rise if every benefit moved by the same amount, up or down
	// as is better, on the same budget.
	EqualGain float64
	Warnings  []string
}

// TargetBudget finds the change in benefits, of squared length at most budget, that
// raises total payoff most. Galeotti, Golub and Goyal pose the problem in "Targeting
// Interventions in Networks" (2020). The game must be stable.
func TargetBudget(ctx context.Context, network *schema.Network, budget float64, options Options) (*Spending, error) {
	if !(budget >= 0 && budget <= largestAmount) {
		return nil, fault.Invalid("--budget is %v; it must be a number from 0 to %v", budget, largestAmount)
	}
	b, err := newBaseline(ctx, network, options)
	if err != nil {
		return nil, err
	}
	g, before, n := b.game, b.before, b.players()
	changes, settled, err := bestChange(ctx, g, b.meanBenefits(), math.Sqrt(budget))
	if err != nil {
		return nil, err
	}
	shift, err := g.solve(ctx, changes, 1, exactly)
	if err != nil {
		return nil, err
	}
	equalShift, err := g.solve(ctx, constant(n, math.Sqrt(budget/float64(n))), 1, exactly)
	if err != nil {
		return nil, err
	}
	spending := &Spending{
		Prediction: shifted(before, shift),
		Changes:    changes,
		Gain:       floats.Dot(before.MeanActions, shift) + floats.Dot(shift, shift)/2,
		EqualGain:  math.Abs(floats.Dot(before.MeanActions, equalShift)) + floats.Dot(equalShift, equalShift)/2,
	}
	if !settled {
		spending.Warnings = append(spending.Warnings,
			"the network's leading eigenvalues lie too close together to tell apart: the gain shown is real, but a slightly larger one may exist")
	}
	return spending, nil
}

// shifted is the prediction in which each player's action moves by the same amount in every game.
func shifted(before Equilibrium, shift []float64) Prediction {
	n := len(shift)
	p := Prediction{Before: before, Movement: make([]float64, n)}
	for i, s := range shift {
		p.Movement[i] = math.Abs(s)
	}
	if before.Actions == nil {
		earned := make([]float64, n)
		for i, s := range shift {
			earned[i] = max(0, before.Payoffs[i]+s*before.MeanActions[i]+s*s/2)
		}
		p.After = summarise(floats.AddTo(make([]float64, n), before.MeanActions, shift), earned, before.SpectralRadius)
		return p
	}
	k, actions := len(before.Actions)/n, make([]float64, len(before.Actions))
	for c, a := range before.Actions {
		actions[c] = a + shift[c/k]
	}
	p.After = newEquilibrium(actions, k, before.SpectralRadius)
	return p
}

// bestChange maximises ‖M(b + x)‖ over ‖x‖ <= length, for mean benefits b.
//
// This is a trust-region problem. Along an eigenvector of beta G with eigenvalue t,
// its solution is x = b σ² / ((1 - t)² - σ²), for the σ below 1 - max t that gives x
// its full length. The leading mode, where that blows up, is taken by itself, and the
// rest is solved in a Lanczos basis.
func bestChange(ctx context.Context, g game, benefits []float64, length float64) (x []float64, settled bool, err error) {
	const residual = 1e-10
	x, settled = make([]float64, len(benefits)), true
	if length == 0 {
		return x, true, nil
	}
	leading, err := g.leadingMode(ctx, residual)
	if err != nil {
		return nil, false, err
	}
	p := trustRegion{top: leading.value, along: floats.Dot(benefits, leading.vector), length: length}
	rest := krylov{g: g, start: floats.AddScaledTo(make([]float64, len(x)), benefits, -p.along, leading.vector), avoid: leading.vector}
	p.across = floats.Norm(rest.start, 2)
	xAlong := math.Copysign(length, p.along)
	if p.across > 1e-14*math.Abs(p.along) {
		x, settled, err = rest.approximate(ctx, func() (coordinates []float64, content bool) {
			xAlong, coordinates = p.solve(rest.tridiagonal)
			return coordinates, rest.leak*math.Abs(coordinates[len(coordinates)-1]) <= residual*length
		})
		if err != nil {
			return nil, false, err
		}
	}
	floats.AddScaled(x, xAlong, leading.vector)
	floats.Scale(length/floats.Norm(x, 2), x)
	return x, settled && leading.settled, nil
}

// trustRegion is bestChange's problem, split along and across the leading mode.
type trustRegion struct {
	// top is the mode's eigenvalue; along and across measure the benefits.
	top, along, across float64
	length             float64
}

// solve returns x's part along the leading mode, and its coordinates in t's basis.
func (p trustRegion) solve(t tridiagonal) (along float64, across []float64) {
	// The search runs over the logarithm of (1 - top - σ) / σ, which resolves both a
	// tiny budget (σ near 0) and a large one (σ near 1 - top).
	const nearest, farthest = -30, 600
	fits := func(logRatio float64) bool {
		ratio := math.Exp(logRatio)
		sigma := (1 - p.top) / (1 + ratio)
		along, across = p.along/ratio/(ratio+2), t.first(p.across*sigma*sigma)
		return t.solveShifted(p.top+ratio*sigma, across) && t.solveShifted(1+sigma, across) &&
			math.Hypot(along, floats.Norm(across, 2)) <= p.length
	}
	fits(bisect(nearest, farthest, fits))
	// In the hard case the benefits have no part along the leading mode, and no σ spends
	// the whole budget. What is left over goes to that mode all the same.
	used := floats.Norm(across, 2) / p.length
	if math.Hypot(along/p.length, used) < 1-1e-11 {
		along = math.Copysign(p.length*math.Sqrt(1-used*used), p.along)
	}
	return along, across
}
