package learner

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/heldout"
)

// candidate is one way to learn.
type candidate struct {
	learner    Method
	lessFactor bool
	// scale is Likelihood's penalty over its default, or the size of Independent's beta on a fold.
	scale float64
}

// record is how a candidate did over all folds.
type record struct {
	candidate
	// deviances is nil if, on some fold, the candidate gave no distribution or was slow to converge.
	deviances []float64
	// The rest are means over the folds.
	edges, degree, shortfall float64
	// foldBeta is the size of beta on the fold's players, and tableBeta what that makes it on all the table's.
	foldBeta, tableBeta float64
}

// crossValidation keeps the candidate that predicts held-out games best so far.
type crossValidation struct {
	folds []*heldout.Fold
	// players counts those among whom a fold's were picked, and active is their share beside those who only do 0.
	players  int
	active   float64
	settings Settings
	best     record
	tried    int
	// shockInDoubt says that a strong network holds only because a common factor did no better.
	shockInDoubt bool
}

// install makes a candidate the best, however it does.
func (c *crossValidation) install(ctx context.Context, next candidate) (err error) {
	c.best, err = c.try(ctx, next)
	return err
}

// challenge makes a candidate the best if it beats the present one.
func (c *crossValidation) challenge(ctx context.Context, next candidate) (won bool, err error) {
	rival, err := c.try(ctx, next)
	if won = err == nil && c.beats(rival, c.best); won {
		c.best = rival
	}
	return won, err
}

// beats asks for a clear lead, so that a few more games seldom change the kind of network.
func (c *crossValidation) beats(one, other record) bool {
	// Prediction is served by many faint edges that are mostly false, so each extra one pays Akaike's price.
	const standardErrors, edgePrice = 2, 2
	if one.deviances == nil || other.deviances == nil {
		return one.deviances != nil
	}
	gain, standardError := heldout.Gain(one.deviances, other.deviances)
	extra := max(0, one.edges-other.edges)
	return gain-edgePrice*extra > standardErrors*standardError && (extra == 0 || one.degree <= heldout.FairDegree(c.players))
}

// paperBeta is the best's beta for Independent, whose weights sum to the number of all players, active or not.
func (c *crossValidation) paperBeta() float64 {
	return ownBeta(c.settings.sign(), c.best.tableBeta*c.active)
}

// searchScale turns the best's scale down, or else up, for as long as that wins.
func (c *crossValidation) searchScale(ctx context.Context, stepsDown, stepsUp int) error {
	start := c.best.scale
	for _, way := range []struct {
		steps int
		by    float64
	}{{stepsDown, 1 / math.Sqrt2}, {stepsUp, math.Sqrt2}} {
		for won := c.best.scale == start; won && way.steps > 0; way.steps-- {
			next := c.best.candidate
			next.scale *= way.by
			var err error
			if won, err = c.challenge(ctx, next); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *crossValidation) try(ctx context.Context, who candidate) (record, error) {
	c.tried++
	records, errs := make([]record, len(c.folds)), make([]error, len(c.folds))
	c.settings.threads().For(len(c.folds), 1, func(_, f, _ int) {
		records[f], errs[f] = c.tryOn(ctx, who, c.folds[f])
	})
	if err := cmp.Or(ctx.Err(), errors.Join(errs...)); err != nil {
		return record{}, err
	}
	all, share := record{candidate: who}, 1/float64(len(records))
	for _, one := range records {
		all.deviances = append(all.deviances, one.deviances...)
		all.edges, all.degree = all.edges+share*one.edges, all.degree+share*one.degree
		all.shortfall += share * one.shortfall
		all.foldBeta, all.tableBeta = all.foldBeta+share*one.foldBeta, all.tableBeta+share*one.tableBeta
	}
	if slices.ContainsFunc(records, func(one record) bool { return one.deviances == nil }) {
		all.deviances = nil
	}
	return all, nil
}

func (c *crossValidation) tryOn(ctx context.Context, who candidate, fold *heldout.Fold) (record, error) {
	const tolerance, gradientSteps, newtonSteps = 1e-4, 2000, 50
	data := &prepared{}
	if data.a, data.n, data.k = fold.Actions(who.lessFactor); data.a == nil {
		return record{}, nil
	}
	settings := Settings{Beta: new(c.settings.sign() * who.scale), Tolerance: tolerance, MaxIterations: gradientSteps, MaxEdges: mostEdges, Threads: 1}
	if settings.Learner = who.learner; who.learner == Likelihood {
		settings.MaxIterations = newtonSteps
		settings.Penalty = new(who.scale * defaultPenalty(c.players, data.k))
	}
	found, err := who.learner.entry().solve(ctx, data, settings)
	if err != nil {
		return record{}, err
	}
	one := record{foldBeta: math.Abs(found.fit.Beta)}
	model := heldout.Model{LessFactor: who.lessFactor, Beta: found.fit.Beta, Edges: found.edges, Scales: found.scales}
	if outcome, stable := fold.Test(model); stable && found.fit.Converged {
		one.deviances, one.shortfall = outcome.Deviances, outcome.Shortfall
	}
	// Only the sampled players have all their neighbours here. Beta is their mean strength in beta G.
	for _, e := range found.edges {
		for _, player := range []int{e.Source, e.Target} {
			if player < fold.Sampled {
				one.degree += 1 / float64(fold.Sampled)
				one.tableBeta += one.foldBeta * e.Weight / float64(fold.Sampled)
			}
		}
	}
	one.edges = one.degree * float64(data.n) / 2
	return one, nil
}
