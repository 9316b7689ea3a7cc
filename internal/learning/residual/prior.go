package residual

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// What is believed before the table is seen. These are wide, and matter only where games are few.
const (
	// A player has about 4 ties, give or take a factor of 3.
	usualDegree, degreeDeviation = 4, 1.1
	// With so many ties, this weight makes beta 0.5.
	usualWeight, weightDeviation = 0.125, 0.8
	// usualSpread is that of the logarithm of ties' weights.
	usualSpread = 0.5
)

// prior gives a pair its odds of being a tie before its own z-score is seen. Real
// networks close triangles and have hubs, and the table says how much this one does.
type prior struct {
	// coefficients go with the features.
	coefficients features
	graph        *probableGraph
	// unlistedTies is the expected number of ties among the pairs that were not proposed.
	unlistedTies float64
	// logBayesFactor compares there being a network with there being none.
	logBayesFactor float64
}

// features are 1, a pair's common neighbours, and its players' degrees.
type features [3]float64

func (p *prior) logOdds(x features) float64 {
	return p.coefficients[0]*x[0] + p.coefficients[1]*x[1] + p.coefficients[2]*x[2]
}

func (p *prior) features(i, j int32) features {
	if p.graph == nil {
		return features{1}
	}
	// Further common neighbours say less and less.
	const saturation = 8
	common, degrees := p.graph.around(i, j)
	return features{1, common / (1 + common/saturation), degrees}
}

// usualOdds is the belief about the log odds of a tie.
func (f *Fit) usualOdds() twogroups.Belief {
	if f.Possible != nil {
		// Most of the given ties may carry influence, or few.
		return twogroups.Belief{Mean: 1, Deviation: 2.5}
	}
	return twogroups.Belief{Mean: math.Log(usualDegree / float64(max(f.N, f.Population))), Deviation: degreeDeviation}
}

// usualZ is the z-score of a tie of the usual weight.
func (f *Fit) usualZ() float64 { return usualWeight * 2 * math.Sqrt(f.Freedom) / f.null.spread }

func (f *Fit) assumePrior() {
	f.measureNull()
	if f.positive = 1; f.Signs == Mixed {
		f.positive = 0.5
	}
	f.prior = prior{coefficients: features{f.usualOdds().Mean}}
	f.ties = twogroups.Lognormal(f.usualZ(), usualSpread, f.positive)
}

// estimatePrior fits the distribution of ties' z-scores, and then the pairs' prior odds.
func (f *Fit) estimatePrior() {
	if f.Signs == Mixed {
		positive := 0.0
		for _, p := range f.pairs {
			if p.z > 0 {
				positive += p.probability
			}
		}
		f.positive = (positive + 1) / (f.listedTies() + 2)
	}
	if f.Possible != nil {
		estimate := f.estimateTies(nil)
		f.ties, f.prior.coefficients[0], f.prior.logBayesFactor = estimate.Ties, estimate.LogOdds, estimate.LogBayesFactor
		for e := range f.pairs {
			f.pairs[e].logPrior = estimate.LogOdds
		}
		return
	}
	f.prior.graph = newProbableGraph(f.N, f.pairs)
	f.add(f.prior.graph.openTriangles(f.Threads))
	all := make([]features, len(f.pairs))
	f.Threads.For(len(all), 4096, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			all[e] = f.prior.features(f.pairs[e].i, f.pairs[e].j)
		}
	})
	f.ties = f.estimateTies(all).Ties
	f.estimateOdds(all)
}

// estimateTies sorts the pairs by their common neighbours, if it has their features. Ties
// are dense among those who have some, which shows their z-scores even where few stand out.
func (f *Fit) estimateTies(all []features) twogroups.Estimate {
	// A z-score has moved a little since the scan, so those just above its threshold are not all listed.
	const margin = 0.15
	rest := &twogroups.Histogram{Pairs: f.allPairs(), Threshold: f.threshold + margin, LogOdds: f.usualOdds()}
	if f.Possible != nil {
		rest.Pairs = float64(len(f.pairs))
	}
	histograms := []*twogroups.Histogram{rest}
	for range 2 {
		histograms = append(histograms, &twogroups.Histogram{Threshold: math.Inf(-1), LogOdds: twogroups.Belief{Mean: -1, Deviation: 2}})
	}
	for e, p := range f.pairs {
		h := rest
		if all != nil && all[e][1] > likelyTriangle {
			h = histograms[min(2, int(all[e][1]+1-likelyTriangle))]
			h.Pairs, rest.Pairs = h.Pairs+1, rest.Pairs-1
		}
		h.Add(p.z)
	}
	return twogroups.Fit(histograms, twogroups.Belief{Mean: math.Log(f.usualZ()), Deviation: weightDeviation}, f.positive)
}

// estimateOdds is a logistic regression whose outcome is seen only through each pair's likelihood ratio.
func (f *Fit) estimateOdds(all []features) {
	const steps, longestStep, settled = 12, 1.0, 0.05
	beliefs := [...]twogroups.Belief{f.usualOdds(), {Deviation: 1}, {Deviation: 0.5}}
	rows := make([]observation, len(all), len(all)+len(f.null.sample))
	for e, p := range f.pairs {
		logRatio, _ := f.ties.Weigh(p.z)
		rows[e] = observation{all[e], logRatio, 1}
	}
	rows = append(rows, f.unlisted()...)
	for range steps {
		total := parallel.Reduce(f.Threads, len(rows), 1<<13, func(lo, hi int) scoring { return f.prior.score(rows[lo:hi]) }, scoring.plus)
		for c, belief := range beliefs {
			precision := 1 / (belief.Deviation * belief.Deviation)
			total.slope[c] -= precision * (f.prior.coefficients[c] - belief.Mean)
			total.information[c*len(beliefs)+c] += precision
		}
		var step mat.VecDense
		slope := mat.NewVecDense(len(beliefs), total.slope[:])
		if step.SolveVec(mat.NewDense(len(beliefs), len(beliefs), total.information[:]), slope) != nil {
			break
		}
		for c := range beliefs {
			f.prior.coefficients[c] += step.AtVec(c) / max(1, mat.Norm(&step, math.Inf(1))/longestStep)
		}
		if mat.Dot(&step, slope) < settled {
			break
		}
	}
	for e := range f.pairs {
		f.pairs[e].logPrior = f.prior.logOdds(all[e])
	}
	f.prior.unlistedTies = 0
	for _, row := range rows[len(all):] {
		f.prior.unlistedTies += row.pairs * twogroups.Logistic(f.prior.logOdds(row.features)+row.logRatio)
	}
}

// observation stands for so many pairs with the same features and evidence.
type observation struct {
	features        features
	logRatio, pairs float64
}

// unlisted represents the pairs that were not proposed by a sample of them.
func (f *Fit) unlisted() (rows []observation) {
	const enough = 512
	logRatio := f.ties.WeighUnseen(f.threshold)
	for _, p := range f.null.sample {
		if f.find(p[0], p[1]) == nil && (len(rows) < enough || f.allPairs() == float64(len(f.null.sample))) {
			rows = append(rows, observation{features: f.prior.features(p[0], p[1]), logRatio: logRatio})
		}
	}
	for r := range rows {
		rows[r].pairs = (f.allPairs() - float64(len(f.pairs))) / float64(len(rows))
	}
	return rows
}

// scoring has the slope of a log likelihood, and its information by the outer product of gradients.
type scoring struct {
	slope       features
	information [len(features{}) * len(features{})]float64
}

func (s scoring) plus(other scoring) scoring {
	floats.Add(s.slope[:], other.slope[:])
	floats.Add(s.information[:], other.information[:])
	return s
}

func (p *prior) score(rows []observation) (s scoring) {
	for _, row := range rows {
		logOdds := p.logOdds(row.features)
		surprise := twogroups.Logistic(logOdds+row.logRatio) - twogroups.Logistic(logOdds)
		for a, x := range row.features {
			s.slope[a] += row.pairs * surprise * x
			for b, y := range row.features {
				s.information[a*len(row.features)+b] += row.pairs * surprise * surprise * x * y
			}
		}
	}
	return s
}
