package eventlog

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// prior is what is believed of a pair before its games are seen. All of it is fitted to the log.
// A pair is tied with chance density x appeal[i] x appeal[j] + closure[common neighbours].
type prior struct {
	takeUp  takeUp
	density float64
	// appeal is a player's size to the power of slope, scaled to a mean of 1.
	appeal  []float64
	slope   float64
	closure [mostCommon + 1]float64
	// ties is the expected number among all pairs.
	ties float64
}

// These keep a prior from overruling all evidence.
const leastChance, mostChance = 1e-15, 0.999

func (p *prior) chance(of *pair) float64 {
	i, j := of.key.players()
	if p.appeal[i]*p.appeal[j] == 0 {
		return leastChance
	}
	return max(leastChance, min(mostChance, p.density*p.appeal[i]*p.appeal[j]+p.closure[of.common]))
}

func newPrior(l *eventLog, density float64) *prior {
	p := &prior{takeUp: vagueTakeUp, density: density, appeal: make([]float64, l.n)}
	p.setSlope(l, 0)
	return p
}

func (p *prior) setSlope(l *eventLog, slope float64) {
	p.slope = slope
	for i, size := range l.size {
		if size > 0 {
			p.appeal[i] = math.Pow(float64(size), slope)
		}
	}
	floats.Scale(float64(l.n)/floats.Sum(p.appeal), p.appeal)
}

// fitToAllPairs is a step of expectation-maximisation, in which the ties that the search would miss count too.
func (p *prior) fitToAllPairs(b *beliefs, s *search) {
	var pairs, ties, appeals [mostCommon + 1]float64
	for e := range b.pairs {
		listed := &b.pairs[e]
		i, j := listed.key.players()
		pairs[listed.common]++
		ties[listed.common] += listed.probability
		appeals[listed.common] += p.appeal[i] * p.appeal[j]
	}
	// Every pair with a common neighbour is listed, so only the others can be missed.
	missed := p.missedTies(s, ties[0])
	for _, tie := range missed {
		ties[0] += tie.probability
	}
	p.ties = floats.Sum(ties[:])
	allAppeals := (float64(b.n)*float64(b.n) - floats.Dot(p.appeal, p.appeal)) / 2
	p.density = ties[0] / max(1, allAppeals-floats.Sum(appeals[1:]))
	for common := 1; common <= mostCommon; common++ {
		p.closure[common] = max(0, ties[common]-p.density*appeals[common]) / (pairs[common] + 1)
	}
	sample := append(sampleTies(b.pairs), missed...)
	p.fitTakeUp(b.eventLog, sample)
	p.fitSlope(b.eventLog, sample)
}

// fitToListedPairs is the same step where no other pair can be tied.
func (p *prior) fitToListedPairs(b *beliefs) {
	p.ties = 0
	for e := range b.pairs {
		p.ties += b.pairs[e].probability
	}
	p.density = p.ties / float64(len(b.pairs))
	p.fitTakeUp(b.eventLog, sampleTies(b.pairs))
}

// sampleTies thins the pairs at even steps of their summed probability. A kept pair's
// probability becomes the number of ties that it stands for.
func sampleTies(pairs []pair) (sample []pair) {
	// Enough to fix the mean share within 1%.
	const size = 10_000
	total := 0.0
	for e := range pairs {
		total += pairs[e].probability
	}
	step, owed := total/size, 0.0
	for e := range pairs {
		if owed += pairs[e].probability; owed >= step && step > 0 {
			kept := pairs[e]
			kept.probability = step * math.Floor(owed/step)
			sample, owed = append(sample, kept), owed-kept.probability
		}
	}
	return sample
}

// fitTakeUp maximises the beta-binomial likelihood of the ties' copies.
func (p *prior) fitTakeUp(l *eventLog, ties []pair) {
	// A tie over which fewer than two games pass cannot be told from chance, and allowing
	// such ties would let any log have any number of them. A shape below 1 would do the same.
	leastMean := min(vagueTakeUp.mean(), 1/l.meanSize())
	const mostMean, mostShape = 0.5, 64
	before, best := p.takeUp.mean(), math.Inf(-1)
	for shape := 1.0; shape <= mostShape; shape *= 2 {
		// The vague prior counts as one tie, which settles a log that has none.
		copies, trials := vagueTakeUp.mean(), 1.0
		for _, tie := range ties {
			precision := tie.probability / (1 + (tie.copies+tie.unshared)*before/shape)
			copies, trials = copies+precision*tie.copies, trials+precision*(tie.copies+tie.unshared)
		}
		t, likelihood := newTakeUp(max(leastMean, min(mostMean, copies/trials)), shape), 0.0
		norm := mathext.Lbeta(t.taken, t.passed)
		for _, tie := range ties {
			likelihood += tie.probability * (mathext.Lbeta(t.taken+tie.copies, t.passed+tie.unshared) - norm)
		}
		if likelihood <= best {
			break
		}
		p.takeUp, best = t, likelihood
	}
}

// fitSlope takes a Newton step to where the prior gives the ends of ties the mean log size that they have.
func (p *prior) fitSlope(l *eventLog, ties []pair) {
	var mean, square float64
	for i, size := range l.size {
		x := math.Log(float64(max(1, size)))
		mean, square = mean+p.appeal[i]*x/float64(l.n), square+p.appeal[i]*x*x/float64(l.n)
	}
	var excess, ends float64
	for _, tie := range ties {
		i, j := tie.key.players()
		excess += tie.probability * (math.Log(float64(l.size[i])*float64(l.size[j])) - 2*mean)
		ends += 2 * tie.probability
	}
	// Ties in proportion to size are the most that taking up a share of each neighbour's games can give.
	p.setSlope(l, max(0, min(1, p.slope+(excess-p.slope)/(ends*(square-mean*mean)+1))))
}

// missedTies draws ties from the prior, lets games pass over them, and returns those that the search would
// not list. Each one's probability is the number of ties that it stands for, where so many were found.
func (p *prior) missedTies(s *search, found float64) (missed []pair) {
	// The draws fix the share missed within about 0.01. Where nearly all are missed, their number is a guess, and is capped.
	const draws, leastSeen = 2000, 0.1
	source := rand.NewPCG(1, 1)
	random, shares := rand.New(source), distuv.Beta{Alpha: p.takeUp.taken, Beta: p.takeUp.passed, Src: source}
	cumulative := floats.CumSum(make([]float64, s.n), p.appeal)
	player := func() int { return sort.SearchFloat64s(cumulative, (1-random.Float64())*cumulative[s.n-1]) }
	var shared sharing
	for range draws {
		i, j := player(), player()
		if i == j {
			continue
		}
		likeness := s.simulateTie(&shared, i, j, shares.Rand(), random)
		ranked := likeness*s.discount[j] > s.bar[i] || likeness*s.discount[i] > s.bar[j]
		if !ranked || shared.weigh(vagueTakeUp).evidence <= s.leastEvidence {
			missed = append(missed, pair{key: keyOf(i, j), unshared: shared.unshared, weight: shared.weigh(p.takeUp)})
		}
	}
	for e := range missed {
		missed[e].probability = found / max(leastSeen*draws, float64(draws-len(missed)))
	}
	return missed
}

// simulateTie gathers what two players would share if each took up a share of the other's games, and returns its worth to the search.
func (s *search) simulateTie(shared *sharing, i, j int, share float64, random *rand.Rand) (likeness float32) {
	shared.gather(s.eventLog, i, j)
	s.eachShared(i, j, func(a, _ int) { likeness += s.worth[s.Games[a]] })
	for _, ends := range [][2]int{{i, j}, {j, i}} {
		from, to := ends[0], ends[1]
		for at, g := range s.games(from) {
			cell := s.Starts[from] + at
			if random.Float64() >= share*float64(s.cell[cell].amount) {
				continue
			}
			if _, has := slices.BinarySearch(s.games(to), g); !has {
				shared.addGame(s.cell[cell].amount, 1, oddsAgainst(s.activity[from]*s.popularity[g]), oddsAgainst(s.activity[to]*s.popularity[g]))
				likeness += s.worth[g]
			}
		}
	}
	return likeness
}
