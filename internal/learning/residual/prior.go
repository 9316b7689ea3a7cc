package residual

import (
	"math"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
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
	// listedFrom is the number of common neighbours from which a pair is weighed whatever its z-score.
	listedFrom float64
	// ties is the expected number of ties among all pairs, once it has been estimated.
	ties float64
}

// features are 1, a pair's common neighbours, and its players' degrees.
type features [3]float64

func (x features) dot(y features) float64 { return x[0]*y[0] + x[1]*y[1] + x[2]*y[2] }

// Further common neighbours say less and less: so many say half of what they would in proportion.
const saturation = 8

func (s surroundings) features() features {
	return features{1, s.common / (1 + s.common/saturation), s.degrees}
}

// situate gives a pair its echo and its prior odds, and returns the surroundings behind those.
func (f *Fit) situate(p *pair) (s surroundings) {
	if f.prior.graph != nil {
		s = f.prior.graph.around(p.i, p.j)
		p.echo = f.echo(s.echo)
	}
	p.logPrior = f.prior.coefficients.dot(s.features())
	return s
}

// echo turns a sum of products of z-scores into the z-score that it adds.
func (f *Fit) echo(products float64) float64 {
	return f.Signs.Direction() * products * f.null.spread / math.Sqrt(f.Freedom)
}

// weigh works out a pair that has no weight.
func (f *Fit) weigh(i, j int32) (p pair, logOdds float64) {
	p = pair{i: i, j: j}
	f.situate(&p)
	p.z, _ = f.zScore(i, j, 0)
	logOdds, p.mean = f.ties.Weigh(p.z - p.echo)
	p.probability = twogroups.Logistic(p.logPrior + logOdds)
	p.idle = math.Abs(p.probability*p.mean) < negligible/2
	return p, p.logPrior + logOdds
}

// usualOdds is the belief about the log odds of a tie.
func (f *Fit) usualOdds() twogroups.Belief {
	if f.Possible != nil {
		// Most of the given ties may carry influence, or few.
		return twogroups.Belief{Mean: 1, Deviation: 2.5}
	}
	return twogroups.Belief{Mean: math.Log(usualDegree / float64(max(f.N, f.Population))), Deviation: degreeDeviation}
}

const nearlyAll = 1 - 1e-6

// mostShare bounds the share of all pairs that the prior takes for ties. Faint ties between most pairs
// would be a common factor by another name, and would stop a sparse network from explaining anything away.
func (f *Fit) mostShare() float64 {
	if f.Possible != nil {
		return nearlyAll
	}
	return max(0.25, min(0.75, usualDegree/float64(f.N-1)))
}

// usualZ is the z-score of a tie of the usual weight.
func (f *Fit) usualZ() float64 { return usualWeight * 2 * math.Sqrt(f.Freedom) / f.null.spread }

func (f *Fit) assumePrior() {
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
		f.ties, f.prior.coefficients[0] = estimate.Ties, estimate.LogOdds
		for e := range f.pairs {
			f.pairs[e].logPrior = estimate.LogOdds
		}
		return
	}
	// A tie that closes a triangle mostly closes two, so that is where the slope is taken.
	closure := f.prior.coefficients[1] / ((1 + 2.0/saturation) * (1 + 2.0/saturation))
	f.prior.graph = newProbableGraph(f.N, f.pairs, closure)
	f.prior.listedFrom = f.worthListing()
	triangles := f.prior.graph.triangles(f.prior.listedFrom, f.Threads)
	f.add(triangles.likely)
	before := make([]float64, len(f.pairs))
	all := make([]surroundings, len(f.pairs))
	f.Threads.For(len(all), 4096, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			before[e] = f.pairs[e].logPrior
			all[e] = f.situate(&f.pairs[e])
		}
	})
	f.ties = f.estimateTies(all).Ties
	first := f.prior.ties == 0
	f.estimateOdds(all, triangles)
	for e := range f.pairs {
		// Pairs' priors depend on each other's probabilities, and would oscillate if they moved all the way at once.
		if f.pairs[e].logPrior = f.prior.coefficients.dot(all[e].features()); !first {
			f.pairs[e].logPrior = (f.pairs[e].logPrior + before[e]) / 2
		}
	}
}

// estimateTies sorts the pairs by their common neighbours, if it has their surroundings. Ties
// are dense among those who have some, which shows their z-scores even where few stand out.
func (f *Fit) estimateTies(all []surroundings) twogroups.Estimate {
	rest := &twogroups.Histogram{Pairs: f.allPairs(), Threshold: f.seenFrom(), LogOdds: f.usualOdds(), MostShare: f.mostShare()}
	if f.Possible != nil {
		rest.Pairs = float64(len(f.pairs))
	}
	histograms := []*twogroups.Histogram{rest}
	for range 2 {
		histograms = append(histograms, &twogroups.Histogram{Threshold: math.Inf(-1), LogOdds: twogroups.Belief{Mean: -1, Deviation: 2}, MostShare: nearlyAll})
	}
	for e, p := range f.pairs {
		h := rest
		if all != nil && all[e].common > f.prior.listedFrom {
			h = histograms[min(2, int(all[e].common+1-f.prior.listedFrom))]
			h.Pairs, rest.Pairs = h.Pairs+1, rest.Pairs-1
		}
		h.Add(p.z - p.echo)
	}
	// Among all pairs, ties under one standard error cannot be told from the correlation that runs through go-betweens.
	least := min(1, f.usualZ()/2)
	if f.Possible != nil {
		least = 0
	}
	return twogroups.Fit(histograms, twogroups.Belief{Mean: math.Log(f.usualZ()), Deviation: weightDeviation}, least, f.positive)
}

// seenFrom is the z-score, less its echo, from which all pairs are listed. Those below it
// that are listed were picked for once being higher, so the prior's estimate passes over their values.
func (f *Fit) seenFrom() float64 {
	// A z-score has moved a little since the scan.
	const margin = 0.15
	threshold := f.threshold + margin
	if f.prior.graph != nil {
		threshold += math.Abs(f.echo(f.prior.graph.meanEcho))
	}
	return twogroups.RoundUp(threshold)
}

// worthListing is the number of common neighbours that makes one pair in twenty a tie, and at least half a one.
func (f *Fit) worthListing() float64 {
	const worthwhile, usualClosure = 0.05, 2.5
	c := f.prior.coefficients
	if f.prior.ties == 0 {
		c[1] = usualClosure
	}
	return max(0.5, min(3, (twogroups.Logit(worthwhile)-c[0])/max(c[1], 1e-9)))
}

// estimateOdds fits the prior's coefficients, and counts the ties that they imply.
func (f *Fit) estimateOdds(all []surroundings, triangles *triangles) {
	// So many listed pairs fix three coefficients well enough.
	const enough = 1 << 15
	beliefs := [...]twogroups.Belief{f.usualOdds(), {Deviation: 1}, {Deviation: 0.5}}
	seenFrom, stride := f.seenFrom(), 1+len(f.pairs)/enough
	unseen := boundedRatio(f.ties.WeighUnseen(seenFrom))
	rows := make([]observation, 0, len(f.pairs)/stride+1)
	for e, p := range f.pairs {
		if all[e].common > 0 && all[e].common <= f.prior.listedFrom {
			triangles.count(all[e], -1)
		}
		if e%stride > 0 {
			continue
		}
		row := observation{all[e].features(), unseen, float64(stride)}
		if z := p.z - p.echo; z >= seenFrom || f.Signs == Mixed && -z > seenFrom || all[e].common > f.prior.listedFrom {
			logRatio, _ := f.ties.Weigh(z)
			row.ratio = boundedRatio(logRatio)
		}
		rows = append(rows, row)
	}
	rows = append(rows, f.unlisted(triangles, unseen)...)
	f.prior.coefficients = regress(rows, f.prior.coefficients, beliefs, f.Threads)
	share := 0.0
	for _, row := range rows {
		share += row.pairs * twogroups.Logistic(f.prior.coefficients.dot(row.features)) / f.allPairs()
	}
	if share > f.mostShare() {
		f.prior.coefficients = features{twogroups.Logit(f.mostShare())}
	}
	f.prior.ties = 0
	for _, row := range rows {
		f.prior.ties += row.pairs * twogroups.Logistic(f.prior.coefficients.dot(row.features)+math.Log(row.ratio))
	}
}

// unlisted represents the pairs that were not proposed: those with a common neighbour by their tally, and the rest by a sample.
func (f *Fit) unlisted(triangles *triangles, ratio float64) (rows []observation) {
	const enough = 512
	rest := f.allPairs() - float64(len(f.pairs))
	for _, t := range triangles.faint {
		if t.pairs >= 1 && rest >= 1 {
			mean := surroundings{common: max(0, min(f.prior.listedFrom, t.common/t.pairs)), degrees: t.degrees / t.pairs}
			rows, rest = append(rows, observation{mean.features(), ratio, min(t.pairs, rest)}), rest-min(t.pairs, rest)
		}
	}
	tallied := len(rows)
	for _, p := range f.null.sample {
		if i, j := p.players(); len(rows) < tallied+enough && f.find(i, j) == nil {
			if s := f.prior.graph.around(i, j); s.common == 0 {
				rows = append(rows, observation{features: s.features(), ratio: ratio})
			}
		}
	}
	for r := tallied; r < len(rows); r++ {
		rows[r].pairs = rest / float64(len(rows)-tallied)
	}
	return rows
}
