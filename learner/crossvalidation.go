package learner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/heldout"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
	"github.com/graphlearn/graphlearn/schema"
)

// candidate is one way to learn a treated table.
type candidate struct {
	signs residual.Signs
	// factors is the most common factors to take out.
	factors int
}

func (c candidate) String() string {
	if c.factors == 0 {
		return c.signs.String()
	}
	return fmt.Sprintf("%s, less common shocks (up to %d)", c.signs, c.factors)
}

// chooseAndFit fits the candidate that the whole table favours, and then another if held-out games clearly favour that.
func (t *denseTable) chooseAndFit(ctx context.Context) error {
	t.settings.announce("choosing")
	first := candidate{signs: residual.Mixed}
	if t.settings.treats() && t.settings.Normalize == "" {
		first.factors = factor.Most(t.treated.N, t.treated.Freedom)
	}
	t.fit = residual.New(t.treated, t.options(first))
	support := 0.0
	if t.settings.Signs != Mixed {
		var sign float64
		sign, support = t.firstSign(ctx)
		if first.signs = residual.Complements; sign < 0 {
			first.signs = residual.Substitutes
		}
	}
	t.fit.Signs = first.signs
	t.settings.announce("solving")
	if err := t.fit.Run(ctx); err != nil {
		return err
	}
	first.factors = t.fit.Factors()
	best, lead, err := t.crossValidate(ctx, first)
	if err == nil && best != first {
		t.fit = residual.New(t.treated, t.options(best))
		err = t.fit.Run(ctx)
	}
	if best.signs != first.signs {
		support = 0
	}
	if best.signs != residual.Mixed {
		t.reportSign(best.signs.Direction(), max(support, lead))
	}
	return err
}

// firstSign sees the table with its factors shrunk and not removed, which would push all correlations below 0.
func (t *denseTable) firstSign(ctx context.Context) (sign, support float64) {
	if t.settings.Signs == "" && t.given.PossibleTies != nil {
		// Complements are the commoner, so substitutes must be clear.
		lean := t.fit.Lean()
		if lean < -convincing {
			return -1, -lean
		}
		return 1, max(0, lean)
	}
	t.useNull(t.fit.Factors())
	return t.guessSign(ctx, Auto)
}

// crossValidate sets the other sign, and leaving the factors in, against the first candidate.
// signLead is by how many standard errors the best one's sign predicts better than the other.
func (t *denseTable) crossValidate(ctx context.Context, first candidate) (best candidate, signLead float64, err error) {
	// A clear lead is asked for, so that a few more games seldom change the kind of network.
	const clearLead = 2
	if t.treated.Games < 2*evidence.LeastGames || t.given.PossibleTies != nil {
		return first, 0, nil
	}
	threads := t.settings.threads()
	folds := heldout.Split(residual.Whiten(t.treated, 0, threads), t.treated.N, threads)
	candidates := []candidate{first}
	if t.settings.Signs == "" {
		candidates = append(candidates, candidate{residual.Complements + residual.Substitutes - first.signs, first.factors})
	}
	if first.factors > 0 {
		candidates = append(candidates, candidate{first.signs, 0})
	}
	// Each trial is one candidate on one fold.
	trials, errs := make([][]float64, len(candidates)*len(folds)), make([]error, len(candidates)*len(folds))
	threads.For(len(trials), 1, func(_, trial, _ int) {
		trials[trial], errs[trial] = t.try(ctx, candidates[trial/len(folds)], folds[trial%len(folds)])
	})
	unscored := slices.ContainsFunc(trials, func(scores []float64) bool { return scores == nil })
	if err := cmp.Or(ctx.Err(), errors.Join(errs...)); err != nil || unscored || len(folds) == 0 {
		return first, 0, err
	}
	scores, chosen := make([][]float64, len(candidates)), 0
	for c := range candidates {
		scores[c] = slices.Concat(trials[c*len(folds):][:len(folds)]...)
		if c > 0 && heldout.Lead(scores[c], scores[chosen]) > clearLead {
			chosen = c
		}
	}
	for c, one := range candidates {
		mean := floats.Sum(scores[c]) / float64(len(scores[c]))
		t.Assessment.Candidates = append(t.Assessment.Candidates, schema.Candidate{Name: one.String(), Score: math.Round(1e4*mean) / 1e4, Chosen: c == chosen})
	}
	if t.settings.Signs == "" {
		if signLead = heldout.Lead(scores[0], scores[1]); chosen == 1 {
			signLead = -signLead
		}
	}
	return candidates[chosen], signLead, nil
}

// try gives each held-out game's score for one action.
func (t *denseTable) try(ctx context.Context, c candidate, fold *heldout.Fold) ([]float64, error) {
	games := float64(len(fold.Learn) / fold.Players)
	table := residual.Table{Rows: fold.Learn, N: fold.Players, Games: games, Freedom: max(1, games*t.treated.Freedom/t.treated.Games)}
	fit := residual.New(table, residual.Options{Signs: c.signs, MostFactors: c.factors, Population: t.treated.N, Threads: 1})
	if err := fit.Run(ctx); err != nil {
		return nil, err
	}
	scores := fit.Predict(fold.Test)
	floats.Scale(1/float64(fold.Players), scores)
	return scores, nil
}
