package twogroups

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Belief is a normal prior distribution.
type Belief struct{ Mean, Deviation float64 }

func (b Belief) logDensity(x float64) float64 {
	return -(x - b.Mean) * (x - b.Mean) / (2 * b.Deviation * b.Deviation)
}

// Histogram counts the z-scores of pairs that are all as likely to be ties.
type Histogram struct {
	// Pairs is how many there are. Those not added are taken to lie below Threshold.
	Pairs float64
	// Threshold is -Inf where all pairs are added. With ties of both signs it bounds a z-score's size.
	Threshold float64
	// LogOdds is the prior belief about the log odds of a tie.
	LogOdds Belief
	// MostShare bounds the share of ties, and is below 1.
	MostShare float64

	counts []float64
}

// Add counts one pair.
func (h *Histogram) Add(z float64) {
	if h.counts == nil {
		h.counts = make([]float64, len(edges)-1)
	}
	h.counts[binOf(z)]++
}

// Estimate is what histograms say about the ties among their pairs.
type Estimate struct {
	Ties *Ties
	// LogOdds is that of a tie in the first histogram.
	LogOdds float64
	// LogBayesFactor compares there being ties with there being none.
	LogBayesFactor float64
}

// Fit estimates the distribution of ties' z-scores, which the histograms share.
// logMedian is the prior belief about the logarithm of their median, which is at least
// leastMedian, and positive is the share that are above 0.
//
// With few games, many faint ties look like a few clear ones. So Fit averages over
// all shapes by their posterior probability, where the best alone would jump about.
func Fit(histograms []*Histogram, logMedian Belief, leastMedian, positive float64) Estimate {
	shapes := grid().shapes
	groups, largest := make([]*cells, len(histograms)), 2.0
	for g, h := range histograms {
		groups[g] = h.cells(positive)
		largest = max(largest, groups[g].largest)
	}
	var tried []int
	var logPosteriors, logPriors, logOdds []float64
	for s, shape := range shapes {
		if shape.median < leastMedian {
			continue
		}
		// The prior is on the mean strength, whatever the spread; a wide shape stands for more medians.
		logPrior := logMedian.logDensity(math.Log(shape.median)+shape.spread*shape.spread/2) + math.Log(max(0.04, shape.spread/4))
		if logPriors = append(logPriors, logPrior); shape.median > largest {
			continue
		}
		for _, group := range groups {
			logPrior += group.logEvidence(shape.chances())
		}
		tried, logPosteriors, logOdds = append(tried, s), append(logPosteriors, logPrior), append(logOdds, groups[0].logOdds)
	}
	total, shares := floats.LogSumExp(logPosteriors), make([]float64, len(grid().atoms))
	estimate, share := Estimate{LogBayesFactor: total - floats.LogSumExp(logPriors)}, 0.0
	for place, s := range tried {
		// A shape that implies more ties has more say in what a tie looks like.
		if weight := math.Exp(logPosteriors[place]-total) * Logistic(logOdds[place]); weight > 0 {
			floats.AddScaled(shares, weight, shapes[s].shares())
			share += weight
		}
	}
	floats.Scale(1/share, shares)
	estimate.Ties, estimate.LogOdds = newTies(shares, positive), Logit(min(share, 1-1e-9))
	return estimate
}

// cells is a histogram's occupied bins. The last cell holds all that lies below the threshold.
type cells struct {
	bins                    []int
	counts, strangers, ties []float64
	lo, hi                  int
	positive, largest       float64
	belief                  Belief
	mostLogOdds             float64
	// logOdds is the last estimate, from which the next search starts.
	logOdds float64
}

// tiny stands in for a chance that underflows.
const tiny = 1e-250

func (h *Histogram) cells(positive float64) *cells {
	c, strangers := &cells{positive: positive, belief: h.LogOdds, logOdds: min(h.LogOdds.Mean, Logit(h.MostShare)), mostLogOdds: Logit(h.MostShare)}, grid().strangers
	c.lo, c.hi = censoredBins(h.Threshold, positive < 1)
	for b, count := range h.counts {
		if count > 0 && (b < c.lo || b >= c.hi) {
			c.bins, c.counts, c.strangers = append(c.bins, b), append(c.counts, count), append(c.strangers, max(tiny, strangers[b]))
			c.largest = max(c.largest, math.Abs(edges[b]), edges[b+1])
		}
	}
	c.counts = append(c.counts, max(0, h.Pairs-floats.Sum(c.counts)))
	c.strangers = append(c.strangers, max(tiny, floats.Sum(strangers[c.lo:c.hi])))
	c.ties = make([]float64, len(c.counts))
	return c
}

// logEvidence is the log likelihood ratio of ties of this shape to no ties at all.
// The share of ties is integrated out by Laplace's method.
func (c *cells) logEvidence(chances []float64) float64 {
	const steps, longestStep, settled = 40, 1.0, 0.01
	for cell, b := range c.bins {
		c.ties[cell] = c.positive*chances[b] + (1-c.positive)*chances[len(chances)-1-b]
	}
	c.ties[len(c.bins)] = floats.Sum(chances[c.lo:c.hi])
	precision, curvature := 1/(c.belief.Deviation*c.belief.Deviation), 0.0
	for range steps {
		share, slope := Logistic(c.logOdds), -(c.logOdds-c.belief.Mean)*precision
		curvature = precision
		for cell, count := range c.counts {
			tie := share * c.ties[cell]
			surprise := tie/(tie+(1-share)*c.strangers[cell]) - share
			slope, curvature = slope+count*surprise, curvature+count*surprise*surprise
		}
		c.logOdds = min(c.mostLogOdds, c.logOdds+max(-longestStep, min(longestStep, slope/curvature)))
		if slope*slope < settled*curvature || slope > 0 && c.logOdds == c.mostLogOdds {
			break
		}
	}
	share, evidence := Logistic(c.logOdds), c.belief.logDensity(c.logOdds)-math.Log(curvature/precision)/2
	for cell, count := range c.counts {
		evidence += count * math.Log1p(share*(c.ties[cell]/c.strangers[cell]-1))
	}
	return evidence
}
