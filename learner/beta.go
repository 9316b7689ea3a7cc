package learner

import (
	"context"
	"math"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// A beta of our own choosing has a size within these: at 0 the paper's objective says
// nothing of the network, and at 1 no network is stable.
const smallestOwnBeta, largestOwnBeta = 0.05, 0.9

// ownBeta rounds a size that is only an estimate.
func ownBeta(sign, size float64) float64 {
	return sign * math.Round(100*max(smallestOwnBeta, min(largestOwnBeta, size))) / 100
}

// chooseBeta finds beta's sign, and its size for the learners that take one.
func (r *run) chooseBeta(ctx context.Context, learner Method) float64 {
	r.settings.announce("choosing")
	if !r.null.testable() && r.settings.Signs == "" {
		r.warn("the evidence for the sign of beta is weak, as the table is too small: took %g; give --beta if you know better", defaultBeta)
		return defaultBeta
	}
	sign, support := r.guessSign(ctx, learner)
	r.reportSign(sign, support)
	if !r.null.testable() {
		return sign * defaultBeta
	}
	if learner.entry().beta == betaFound {
		return sign
	}
	return r.sizeBeta(sign)
}

// Below centred, the games' means vary so little that they must have been taken out.
const centred = 0.1

// shocked reports whether the games' means vary too much for a network alone.
func (w *permutationNull) shocked() bool {
	return factor.HidesBeta(w.varianceRatio(), len(w.rows))
}

// convincing is the support for a sign, in standard deviations, that needs no warning.
const convincing = 2

// guessSign is 1 for complements or -1 for substitutes, with its support in standard deviations.
func (r *run) guessSign(ctx context.Context, learner Method) (sign, support float64) {
	switch {
	case r.settings.Signs == Substitutes:
		return -1, 0
	case r.settings.Signs != "" || !r.null.testable():
		return 1, 0
	}
	// All of these are in standard deviations.
	const (
		doubt = 0.75 // complements are the commoner, so substitutes must lead by this
		// The games' means alone may make a case for substitutes, but never a convincing one,
		// since benefits that nearly sum to zero would look the same.
		leastLean, mostLean = -1.2, convincing
		shockLean           = 0.5 // strong complements also look like a shock
	)
	w := r.null
	// Complements also move the games' means more than strangers would, and substitutes
	// less. But so do common shocks and benefits that sum to zero, so this only tips the scale.
	ratio := w.varianceRatio()
	lean := max(leastLean, min(mostLean, math.Log(ratio)*math.Sqrt(float64(w.games()-1)/2)/2))
	switch {
	case ratio < centred:
		lean = 0
	case w.shocked():
		lean = shockLean
	}
	support = w.skew(ctx) + lean
	if support < -doubt && !learner.entry().complementsOnly {
		return -1, -support
	}
	return 1, max(0, support)
}

// reportSign is silent about a sign that was given.
func (r *run) reportSign(sign, support float64) {
	if r.settings.Signs != "" {
		return
	}
	kind := Complements
	if sign < 0 {
		kind = Substitutes
	}
	r.chose("%s, on evidence of %.1f standard deviations", kind, support)
	if support < convincing {
		r.warn("the evidence for the sign of beta is weak (%.1f standard deviations, for %s): "+
			"add games, or give --signs complements or --signs substitutes if you know which", support, kind)
	}
}

func (r *run) sizeBeta(sign float64) float64 {
	w := r.null
	size := w.evidence().Size(sign, chanceCorrelation(len(w.rows), w.games()))
	// The variance of the games' means is 1/(1 - beta)² times strangers', however faint each edge.
	if ratio := w.varianceRatio(); ratio >= centred {
		whole := sign * (1 - 1/math.Sqrt(ratio))
		if w.shocked() {
			whole = min(whole, 2*size) // the rest is a common shock
		}
		size = max(size, whole)
	}
	beta := ownBeta(sign, size)
	r.chose("beta %g, from how far players follow their neighbours", beta)
	return beta
}

// learnStably shrinks a beta of our own choosing until the game is stable, which
// the paper's objectives do not see to.
func (r *run) learnStably(ctx context.Context, settings Settings) (*learned, error) {
	// Well below 1, since the network moves with beta and each further round is a solve.
	const shrunkRadius = 0.8
	found, err := learnFrom(ctx, r.table, settings)
	for err == nil && settings.AutoBeta && settings.Learner.entry().beta == betaGiven {
		radius := found.radius()
		if radius < 1 {
			break
		}
		settings.Beta, settings.Start = new(*settings.Beta*shrunkRadius/radius), found.network()
		r.chose("beta shrunk to %.2g, for a stable equilibrium", *settings.Beta)
		found, err = learnFrom(ctx, r.table, settings)
	}
	return found, err
}
