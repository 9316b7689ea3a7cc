// Package residual is the default learner's evidence on a dense table.
//
// Write W for beta G, and X for the actions with each player in the units of its
// own benefits. At the true W the residuals R = (I - W) X are the benefits, which
// are uncorrelated. So the correlation of two players' residuals says how far their
// weight is from the truth, at a cost of O(K), with no determinant and no N x N matrix.
//
// A fit proposes the pairs whose residuals correlate, and passes over them until
// they settle. Each visit turns a pair's free weight into a z-score, and moves the
// weight to its posterior mean under package twogroups. A go-between thus explains
// a pair away, and no penalty shrinks the weights that are sure.
package residual

import (
	"context"
	"math"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/schema"
)

// Table is what a network is fitted to.
type Table struct {
	// Rows has each of N players' actions, centred and of length 1. A fit does not change them.
	Rows []float64
	N    int
	// Freedom is the number of Games, less what centring and other regressions used up.
	Games, Freedom float64
	// Units has each row's length before it was scaled. It may be nil.
	Units []float64
	// Observed has a bit for each game in which a player's action is known. It is nil without gaps.
	Observed [][]uint64
	// Shocks are kept from passing for ties.
	Shocks []factor.Shock
}

// Signs says which ties a network may have.
type Signs int

// The kinds of network.
const (
	Complements Signs = iota
	Substitutes
	Mixed
)

func (s Signs) String() string { return [...]string{"complements", "substitutes", "mixed signs"}[s] }

// Direction turns a correlation so that a tie's is positive.
func (s Signs) Direction() float64 {
	if s == Substitutes {
		return -1
	}
	return 1
}

// Options control a fit.
type Options struct {
	Signs Signs
	// MostFactors bounds the common factors that are taken out.
	MostFactors int
	// Possible, if not nil, are the only pairs that can be tied. They are sorted.
	Possible []schema.Edge
	// Population, if set, makes the fit a quick trial on a sample of a table with so many
	// players. Such a sample is picked for its ties, so the prior is not estimated from it.
	Population int
	// MaxPasses, if set, stops a fit early.
	MaxPasses int
	Threads   parallel.Threads
	Progress  func(passes, edges int)
}

// pair is a proposed tie.
type pair struct {
	i, j int32
	// idle says that the pair is so far from having a weight that most passes leave it out.
	idle bool
	// weight is the pair's entry of W, averaged over its being a tie and not.
	weight float64
	// z is the weight that the pair would take if it were free, in standard errors.
	// mean is the true z-score to expect if it is a tie, and echo the part of z that chance carries over from its neighbours.
	z, mean, echo         float64
	logPrior, probability float64
}

// Fit is a network and the residuals that it leaves.
type Fit struct {
	Table
	Options
	// Passes counts the passes over the proposed pairs. Stopped says that MaxPasses ended them.
	Passes  int
	Stopped bool

	k int
	// x and r are X and R. Fetching their rows is most of a fit's time, and a z-score needs few digits.
	x, r    []float32
	players []player
	// runaway says that the last pass took the weights past instability, and retreated that the fit then gave up on them.
	runaway, retreated bool
	// keptStrength is what a factor keeps beyond the 1 that unrelated players have along any direction.
	keptStrength float64
	kurtoses     []float64
	common       common

	pairs    []pair
	schedule schedule
	scanner  scan.Scanner
	// unitRows is where a scan gets its residuals, in float64 and of length 1.
	unitRows []float64
	edges    []schema.Edge
	// threshold is the z-score that a pair had to pass to be proposed.
	threshold float64

	null  null
	ties  *twogroups.Ties
	prior prior
	// positive is the share of ties that point in the direction of Signs.
	positive float64
}

// New takes the common factors out of a table, and is then ready to [Fit.Run].
func New(table Table, options Options) *Fit {
	f := &Fit{Table: table, Options: options, k: len(table.Rows) / table.N}
	f.measureKurtoses()
	// With many games, N columns that have the same dot products stand in for them.
	if 2*f.k > 3*f.N {
		f.Rows = dense.Narrow(f.Rows, f.N, f.Threads)
		f.k = len(f.Rows) / f.N
	}
	f.null.spread = 1
	f.begin()
	return f
}

// Whiten returns the table's rows with its shocks, and at most so many factors, shrunk to the strength of noise.
// It may return the table's own.
func Whiten(table Table, mostFactors int, threads parallel.Threads) []float64 {
	if mostFactors == 0 && len(table.Shocks) == 0 {
		return table.Rows
	}
	f := &Fit{Table: table, Options: Options{MostFactors: mostFactors, Threads: threads}, k: len(table.Rows) / table.N}
	// Each factor keeps the strength of one ordinary game. Without it the rows would span fewer
	// dimensions than their shuffles do, which a permutation null would take for signal.
	f.keptStrength = float64(f.N) / f.Freedom
	f.begin()
	rows := make([]float64, len(f.x))
	kernel.Convert(rows, 1, f.x)
	return rows
}

// Run proposes pairs and weighs them, in turns.
func (f *Fit) Run(ctx context.Context) error {
	// The first proposal sees the actions and the second the residuals. More are needed only for hubs and very strong networks.
	const mostProposals = 5
	f.measureCentre()
	f.measureNull()
	f.assumePrior()
	for proposal := range mostProposals {
		before := f.strengths()
		if err := f.propose(ctx); err != nil {
			return err
		}
		if proposal == 0 {
			f.penalize(ctx)
			f.measureNull()
			f.assumePrior()
		}
		if f.settle(ctx); !f.retreated && f.admitOtherFactors() {
			f.settle(ctx)
		}
		if f.Stopped || f.retreated || f.Possible != nil || f.Population > 0 || !f.movedFrom(before) {
			break
		}
	}
	if f.Possible != nil {
		f.balance()
	}
	return ctx.Err()
}

// penalize is the lasso, at the z-score that chance gives each player with four strangers. Far from the
// truth, as at the start, z-scores do not yet fall into two groups; weights that are too small are always safe.
func (f *Fit) penalize(ctx context.Context) {
	const mostPasses, settled = 12, 0.2
	bar := twogroups.Deviate(min(0.3, usualDegree/float64(max(f.N, f.Population))))
	if f.Possible != nil {
		bar = twogroups.Deviate(0.3)
	}
	f.null.spread = 1
	lasso := func(p *pair) float64 {
		if p.probability = 0; p.z > bar || f.Signs == Mixed && -p.z > bar {
			p.probability = 1
		}
		return p.probability * (p.z - math.Copysign(bar, p.z))
	}
	for pass := 0; pass < mostPasses && !f.ended(ctx); pass++ {
		if f.step(lasso, pass%passesPerVisit == 0) < settled {
			break
		}
	}
}

// settle passes over the pairs until their weights move by little beside their standard errors.
func (f *Fit) settle(ctx context.Context) {
	// A table that follows the model takes 2 to 7 passes. One that does not may wander within its noise for ever.
	const mostPasses, trialPasses, settled = 10, 4, 0.15
	for pass := 1; pass <= mostPasses && !f.ended(ctx); pass++ {
		// The first pass takes the lasso's shrinkage off, which would distort the estimate.
		fresh := pass == 1 && f.prior.ties == 0
		if !fresh && f.Population == 0 {
			if pass%2 == 0 {
				f.measureNull()
			}
			f.estimatePrior()
		}
		moved := f.step(f.posteriorMean, fresh || pass%passesPerVisit == 0)
		if f.runaway {
			f.retreat(ctx)
			return
		}
		if f.Population == 0 && !fresh && moved < settled || f.Population > 0 && pass == trialPasses {
			break
		}
	}
}

// retreat is for a table so far from the model that the posterior means run away. It
// goes back to the lasso's weights, and takes the probabilities from there.
func (f *Fit) retreat(ctx context.Context) {
	f.retreated = true
	for e, p := range f.pairs {
		f.pairs[e] = pair{i: p.i, j: p.j}
	}
	f.begin()
	f.penalize(ctx)
	f.measureNull()
	f.assumePrior()
	for e := range f.pairs {
		p := &f.pairs[e]
		f.situate(p)
		p.z, _ = f.zScore(p.i, p.j, p.weight)
		f.posteriorMean(p)
	}
	f.prior.ties = f.listedTies()
}

// An idle pair is visited once in so many passes.
const passesPerVisit = 4

func (f *Fit) step(rule rule, all bool) (moved float64) {
	moved = f.pass(rule, all)
	// Each pass starts with residuals of length 1, and should shorten them.
	f.runaway = !(f.meanSquare() < 2)
	// A pass keeps the residuals exact, and the scales follow the weights slowly unless there are factors to shrink.
	if shrunk := f.keepStable(); shrunk || f.Passes%2 == 0 || f.Factors() > 0 || len(f.Shocks) > 0 {
		f.refresh()
	}
	if f.Passes++; f.Progress != nil {
		f.Progress(f.Passes, int(f.listedTies()))
	}
	return moved
}

func (f *Fit) ended(ctx context.Context) bool {
	f.Stopped = f.MaxPasses > 0 && f.Passes >= f.MaxPasses
	return f.Stopped || ctx.Err() != nil
}

// strengths has the sum of each player's squared weights.
func (f *Fit) strengths() []float64 {
	sums := make([]float64, f.N)
	for _, p := range f.pairs {
		sums[p.i] += p.weight * p.weight
		sums[p.j] += p.weight * p.weight
	}
	return sums
}

// movedFrom reports whether the residuals have changed enough for a new proposal to find other pairs.
// A player's residuals change by about the root of the change in its squared weights.
func (f *Fit) movedFrom(before []float64) bool {
	const noticeable = 0.15
	change := 0.0
	for i, after := range f.strengths() {
		change += math.Pow(math.Sqrt(after)-math.Sqrt(before[i]), 2)
	}
	return change > noticeable*noticeable*float64(f.N)
}

func (f *Fit) listedTies() (sum float64) {
	for _, p := range f.pairs {
		sum += p.probability
	}
	return sum
}

func (f *Fit) allPairs() float64 { return float64(f.N) * float64(f.N-1) / 2 }

func (f *Fit) row(matrix []float32, i int32) []float32 { return matrix[int(i)*f.k:][:f.k] }

// given is a player's row of the table.
func (f *Fit) given(i int32) []float64 { return f.Rows[int(i)*f.k:][:f.k] }

func (f *Fit) eachPlayer(body func(i int32)) {
	f.Threads.For(f.N, 1+1<<16/f.k, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			body(int32(i))
		}
	})
}
