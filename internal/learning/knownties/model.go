package knownties

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// model is a logistic regression from positive and unlabelled pairs (Elkan and Noto, 2008).
// A pair is tied with chance logistic(coefficients · x), and a tie is known with chance logistic(knownOdds).
type model struct {
	coefficients features
	knownOdds    float64
}

func (m *model) logOdds(x *features) float64 { return floats.Dot(m.coefficients[:], x[:]) }

// logOddsIfUnknown is for a pair that is not known to be tied: the odds of a tie, times the chance that a tie is not known.
func (m *model) logOddsIfUnknown(x *features) float64 {
	return m.logOdds(x) - math.Log1p(math.Exp(m.knownOdds))
}

// training is a fit in progress. Its parameters are the coefficients of the first features, and then knownOdds.
type training struct {
	ties, others []example
	features     int
	// Each parameter has a normal prior of this mean and precision.
	mean, precision []float64
	threads         parallel.Threads
}

// usual has the prior means of the coefficients, which decide the model where known ties are few. In most
// networks ties close triangles, go to those who have many, and join players who act like each other's neighbours.
var usual = features{
	anyCommonNeighbour: 0.5, commonNeighbours: 0.5, pathsOfThree: 0.5, degrees: 0.25, surprise: 0.5,
	likeTheirNeighbours: 0.25, likeTheirAverageNeighbour: 0.25, neighboursAlike: 0.25, likesTied: 0.25,
}

func newTraining(ties, others []example, features int, knownShare float64, threads parallel.Threads) *training {
	t := &training{ties: ties, others: others, features: features, threads: threads, mean: make([]float64, features+1), precision: make([]float64, features+1)}
	for f := range features {
		spread := 0.25
		switch f {
		case intercept:
			spread = 100
		case surprise, plainOverWeighed, degrees, weighedLogOdds: // each of these can say all or nothing
			spread = 0.5
		}
		t.mean[f], t.precision[f] = usual[f], 1/(spread*spread)
	}
	// The guess is too low wherever the actions overrate their pairs, and too low a share overrates every pair.
	t.mean[features], t.precision[features] = twogroups.Logit(max(knownShare, 1.0/3)), 1
	return t
}

// fitModel uses so many of the features. knownShare is a first guess at the share of ties that are known.
func fitModel(ctx context.Context, ties, others []example, features int, knownShare float64, threads parallel.Threads) (*model, error) {
	t := newTraining(ties, others, features, knownShare, threads)
	at := slices.Clone(t.mean)
	clear(at[:features])
	at[intercept] = math.Log((pairsOf(ties) + 1) / (pairsOf(others) + 1))
	m := t.climb(ctx, at)
	// No group of pairs can have a larger share of known ties than the ties themselves have.
	if least := twogroups.Logit(rank(ties, others, m.logOdds).highestShare()); least > m.knownOdds {
		at = append(slices.Clone(m.coefficients[:features]), least)
		t.mean[features], t.precision[features] = least, 1e6
		m = t.climb(ctx, at)
	}
	return m, ctx.Err()
}

// climb runs Fisher scoring from a starting point.
func (t *training) climb(ctx context.Context, at []float64) *model {
	const mostSteps, closeEnough = 60, 0.05
	now := t.evaluate(at)
	for range mostSteps {
		var factor mat.Cholesky
		var step mat.VecDense
		if !factor.Factorize(mat.NewSymDense(len(at), now.information)) || factor.SolveVecTo(&step, mat.NewVecDense(len(at), now.gradient)) != nil {
			break
		}
		direction := step.RawVector().Data
		if floats.Dot(direction, now.gradient) < closeEnough || ctx.Err() != nil {
			break
		}
		before := now.logPosterior
		// Far from the optimum a whole step overshoots, as the odds of rare events grow exponentially.
		for size := min(1, 3/t.largestMove(direction)); size > 1e-4; size /= 3 {
			to := floats.AddScaledTo(make([]float64, len(at)), at, size, direction)
			if next := t.evaluate(to); next.logPosterior > now.logPosterior {
				at, now = to, next
				break
			}
		}
		if now.logPosterior == before {
			break
		}
	}
	m := &model{knownOdds: at[t.features]}
	copy(m.coefficients[:], at[:t.features])
	return m
}

func pairsOf(examples []example) (pairs float64) {
	for e := range examples {
		pairs += examples[e].pairs
	}
	return pairs
}

// largestMove is the mean change in the known ties' log-odds along a direction, or that in knownOdds if it is larger.
func (t *training) largestMove(direction []float64) float64 {
	mean := 0.0
	for e := range t.ties {
		mean += math.Abs(floats.Dot(direction[:t.features], t.ties[e].x[:t.features])) / float64(len(t.ties))
	}
	return max(mean, 3*math.Abs(direction[t.features]))
}

// evaluation is what Fisher scoring needs at a point. Only the upper triangle of information is filled.
type evaluation struct {
	logPosterior          float64
	gradient, information []float64
}

func (t *training) evaluate(at []float64) evaluation {
	size, known := len(at), twogroups.Logistic(at[t.features])
	sum := parallel.Reduce(t.threads, len(t.ties)+len(t.others), 2048, func(lo, hi int) evaluation {
		part := evaluation{gradient: make([]float64, size), information: make([]float64, size*size)}
		slope := make([]float64, size) // of the logarithm of the chance of being a known tie
		for e := lo; e < hi; e++ {
			var pair *example
			if e < len(t.ties) {
				pair = &t.ties[e]
			} else {
				pair = &t.others[e-len(t.ties)]
			}
			tied := twogroups.Logistic(floats.Dot(at[:t.features], pair.x[:t.features]))
			chance := min(known*tied, 1-1e-12)
			floats.ScaleTo(slope[:t.features], 1-tied, pair.x[:t.features])
			slope[t.features] = 1 - known
			odds := pair.pairs * chance / (1 - chance)
			if e < len(t.ties) {
				part.logPosterior += pair.pairs * math.Log(chance)
				floats.AddScaled(part.gradient, pair.pairs, slope)
			} else {
				part.logPosterior += pair.pairs * math.Log1p(-chance)
				floats.AddScaled(part.gradient, -odds, slope)
			}
			for f, s := range slope {
				if s != 0 {
					floats.AddScaled(part.information[f*size+f:(f+1)*size], odds*s, slope[f:])
				}
			}
		}
		return part
	}, func(a, b evaluation) evaluation {
		a.logPosterior += b.logPosterior
		floats.Add(a.gradient, b.gradient)
		floats.Add(a.information, b.information)
		return a
	})
	// A sample of the ties says no more for standing for many.
	worth := float64(len(t.ties)) / pairsOf(t.ties)
	sum.logPosterior *= worth
	floats.Scale(worth, sum.gradient)
	floats.Scale(worth, sum.information)
	for f, precision := range t.precision {
		off := at[f] - t.mean[f]
		sum.logPosterior -= precision * off * off / 2
		sum.gradient[f] -= precision * off
		sum.information[f*size+f] += precision
	}
	return sum
}
