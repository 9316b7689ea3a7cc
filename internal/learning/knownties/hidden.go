package knownties

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/schema"
)

// measure hides a quarter of the known ties in turn, from the graph and from the fit alike, and
// ranks them among all pairs that are not known. It also says whether the known ties helped.
func measure(ctx context.Context, a *actions, known []schema.Edge) (report *schema.HiddenTies, helped bool, err error) {
	// So many hidden ties fix an average precision to a few percent of itself.
	const turns, enough = 4, 1000
	order := rand.New(rand.NewPCG(1, 2)).Perm(len(known))
	report = &schema.HiddenTies{}
	var gains, gainsAtTheTop []float64
	for turn := 0; turn < turns && report.Ties < enough; turn++ {
		var shown, hidden []schema.Edge
		for e, tie := range known {
			if order[e]%turns == turn {
				hidden = append(hidden, tie)
			} else {
				shown = append(shown, tie)
			}
		}
		combined, actionsAlone, graphAlone, err := rankHidden(ctx, newView(a, shown), hidden)
		if err != nil {
			return nil, false, err
		}
		report.Ties += len(hidden)
		report.Combined += float64(len(hidden)) * combined.averagePrecision()
		report.ActionsAlone += float64(len(hidden)) * actionsAlone.averagePrecision()
		report.GraphAlone += float64(len(hidden)) * graphAlone.averagePrecision()
		// The first places go to hidden and to unknown ties by luck, so a rise counts only beyond those.
		first := float64(len(known))
		for e := range combined.above {
			with, without := first+combined.above[e], first+actionsAlone.above[e]
			gains, gainsAtTheTop = append(gains, math.Log(without/with)), append(gainsAtTheTop, 1/with-1/without)
		}
	}
	for _, figure := range []*float64{&report.Combined, &report.ActionsAlone, &report.GraphAlone} {
		*figure /= float64(report.Ties)
	}
	// A fit's own error, which is all the harm that it can do, falls with the number of ties. So does the doubt that a gain must overcome.
	return report, standardErrors(gains) > Fewest/float64(len(known)) && standardErrors(gainsAtTheTop) > -1, nil
}

// standardErrors says how far the mean is above 0.
func standardErrors(x []float64) float64 {
	mean, spread := stat.MeanStdDev(x, nil)
	return mean / stat.StdErr(spread, float64(len(x)))
}

func rankHidden(ctx context.Context, v *view, hidden []schema.Edge) (combined, actionsAlone, graphAlone ranks, err error) {
	// To the fit, the hidden ties are unknown pairs like any other.
	ties, others, err := v.examples(ctx)
	if err != nil {
		return combined, actionsAlone, graphAlone, err
	}
	var models [2]*model
	for at, features := range []int{featureCount, graphFeatures} {
		if models[at], err = fitModel(ctx, ties, others, features, v.knownShare(), v.threads); err != nil {
			return combined, actionsAlone, graphAlone, err
		}
	}
	// A second sample, as the fit has bent a little to the first.
	if others, err = v.describeOthers(ctx, 2); err != nil {
		return combined, actionsAlone, graphAlone, err
	}
	others = slices.DeleteFunc(others, func(e example) bool {
		_, ok := slices.BinarySearchFunc(hidden, schema.Edge{Source: e.source, Target: e.target}, schema.Edge.Compare)
		return ok
	})
	sought, err := v.describeTies(ctx, hidden)
	return rank(sought, others, models[0].logOdds), rank(sought, others, func(x *features) float64 { return x[surprise] }), rank(sought, others, models[1].logOdds), err
}

// ranks has, for each hidden tie, the number of other pairs and of hidden ties that score at least as high.
type ranks struct {
	above, tiesAbove []float64
	ties             float64
}

func rank(hidden, others []example, score func(*features) float64) (r ranks) {
	r.ties = pairsOf(hidden)
	countOthers, countTies := counter(others, score), counter(hidden, score)
	for e := range hidden {
		s := score(&hidden[e].x)
		r.above, r.tiesAbove = append(r.above, countOthers(s)), append(r.tiesAbove, countTies(s))
	}
	return r
}

// counter returns a function that counts the pairs at or above a score.
func counter(examples []example, score func(*features) float64) func(float64) float64 {
	type point struct{ score, pairs float64 }
	points := make([]point, len(examples))
	for e := range examples {
		points[e] = point{score(&examples[e].x), examples[e].pairs}
	}
	slices.SortFunc(points, func(p, q point) int { return cmp.Compare(q.score, p.score) })
	totals := make([]float64, len(points)+1)
	for at, p := range points {
		totals[at+1] = totals[at] + p.pairs
	}
	return func(least float64) float64 {
		return totals[sort.Search(len(points), func(at int) bool { return points[at].score < least })]
	}
}

func (r ranks) averagePrecision() (mean float64) {
	for e, ties := range r.tiesAbove {
		mean += ties / (ties + r.above[e]) / float64(len(r.above))
	}
	return mean
}

// highestShare is the largest share of ties among the first pairs, less its standard error, wherever the list is cut.
func (r ranks) highestShare() (highest float64) {
	for e, ties := range r.tiesAbove {
		// Each example may stand for several ties.
		examples := ties * float64(len(r.above)) / r.ties
		if examples >= Fewest {
			highest = max(highest, ties/(ties+r.above[e])*(1-1/math.Sqrt(examples)))
		}
	}
	return highest
}
