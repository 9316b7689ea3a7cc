package learner

import (
	"context"
	"math"
)

// A beta of our own choosing has a size within these.
const smallestOwnBeta, largestOwnBeta = 0.05, 0.9

// ownBeta rounds a size that is only an estimate.
func ownBeta(sign, size float64) float64 {
	return sign * math.Round(100*max(smallestOwnBeta, min(largestOwnBeta, size))) / 100
}

// chooseBeta finds beta's sign, and its size for the learners that take one.
func (r *run) chooseBeta(ctx context.Context, learner Method) float64 {
	r.settings.announce("choosing")
	if !r.wholeWitness().testable() {
		r.warn("the evidence for the sign of beta is weak, as the table is too small: took %g; give --beta if you know better", defaultBeta)
		return defaultBeta
	}
	sign := r.chooseSign(ctx, learner)
	if learner == Likelihood {
		return sign
	}
	return r.sizeBeta(sign)
}

// Below centred, the games' means vary so little that they must have been taken out.
const centred = 0.1

// shocked reports whether the games' means vary too much for a network alone.
func (w *witness) shocked() bool {
	return w.together() > min(10, max(2, float64(len(w.players))/2))
}

func (r *run) chooseSign(ctx context.Context, learner Method) float64 {
	// Complements are the commoner, so they get the benefit of the doubt.
	const convincing, doubt = 2, 0.75
	w := r.wholeWitness()
	// Complements also move the games' means more than strangers would, and substitutes
	// less. But so do common shocks and benefits that sum to zero, so this only tips the scale.
	together := w.together()
	lean := max(-1.2, min(2, math.Log(together)*math.Sqrt(float64(w.games-1)/2)/2))
	switch {
	case together < centred:
		lean = 0
	case w.shocked():
		lean = 0.5
	}
	support := w.evidence.Skew(ctx) + lean
	sign, kind := 1.0, "complements"
	if support < -doubt && learner != Glasso {
		sign, kind = -1, "substitutes"
	}
	support = max(0, sign*support)
	r.chose("%s, on evidence of %.1f standard deviations", kind, support)
	if support < convincing {
		r.warn("the evidence for the sign of beta is weak (%.1f standard deviations, for %s): add games, or give --beta if you know the sign", support, kind)
	}
	return sign
}

func (r *run) sizeBeta(sign float64) float64 {
	w := r.wholeWitness()
	size := w.evidence.Size(sign, chanceCorrelation(len(w.players), w.games))
	// The variance of the games' means is 1/(1 - beta)² times strangers', however faint each edge.
	if together := w.together(); together >= centred {
		whole := sign * (1 - 1/math.Sqrt(together))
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
	found, err := learnFrom(ctx, r.table, settings)
	for err == nil && settings.AutoBeta && (settings.Learner == Independent || settings.Learner == Homophilous) {
		radius := found.radius()
		if radius < 1 {
			break
		}
		settings.Beta, settings.Start = new(*settings.Beta*0.8/radius), found.network()
		r.chose("beta shrunk to %.2g, for a stable equilibrium", *settings.Beta)
		found, err = learnFrom(ctx, r.table, settings)
	}
	return found, err
}
