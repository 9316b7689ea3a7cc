package learner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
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

// otherSign exchanges complements and substitutes.
func (c candidate) otherSign() candidate {
	if c.signs != residual.Mixed {
		c.signs = residual.Complements + residual.Substitutes - c.signs
	}
	return c
}

// comparison has the candidates' scores on each held-out game. It is empty where the table is too small to hold any out.
type comparison map[candidate][]float64

// lead is by how many standard errors one candidate predicts better than another, or 0 if either was not tried.
func (c comparison) lead(one, other candidate) float64 {
	if c[one] == nil || c[other] == nil {
		return 0
	}
	return heldout.Lead(c[one], c[other])
}

// crossValidate tries the candidates on games that they have not seen.
func (t *denseTable) crossValidate(ctx context.Context, candidates []candidate) (comparison, error) {
	if t.treated.Games < 2*evidence.LeastGames || t.given.PossibleTies != nil {
		return nil, nil
	}
	threads := t.settings.threads()
	table := t.treated
	table.Rows = t.source.Completed()
	folds := heldout.Split(residual.Whiten(table, 0, threads), t.treated.N, threads)
	// Each trial is one candidate on one fold.
	trials, errs := make([][]float64, len(candidates)*len(folds)), make([]error, len(candidates)*len(folds))
	threads.For(len(trials), 1, func(_, trial, _ int) {
		trials[trial], errs[trial] = t.try(ctx, candidates[trial/len(folds)], folds[trial%len(folds)])
	})
	scores := comparison{}
	for c, one := range candidates {
		if own := trials[c*len(folds):][:len(folds)]; !slices.ContainsFunc(own, func(scores []float64) bool { return scores == nil }) {
			scores[one] = slices.Concat(own...)
		}
	}
	return scores, cmp.Or(ctx.Err(), errors.Join(errs...))
}

// try fits a candidate to a fold, and returns each held-out game's log likelihood divided by the number of players.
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

func (t *denseTable) recordCandidates(candidates []candidate, scores comparison, chosen candidate) {
	for _, c := range candidates {
		if scores[c] != nil {
			// By way of an integer, since a -0 would not come back from the history as it went in.
			mean := float64(int64(math.Round(1e4*stat.Mean(scores[c], nil)))) / 1e4
			t.Assessment.Candidates = append(t.Assessment.Candidates, schema.Candidate{Name: c.String(), Score: mean, Chosen: c == chosen})
		}
	}
}
