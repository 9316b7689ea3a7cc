package learner

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/heldout"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
)

// clearLead is the standard errors by which held-out games must favour a candidate, so
// that a few more games seldom change the kind of network.
const clearLead = 2

// chooseAndFit fits the candidate that the whole table favours, and then another if held-out games overturn it.
func (t *denseTable) chooseAndFit(ctx context.Context) error {
	t.settings.announce("choosing")
	first := candidate{signs: residual.Mixed}
	if t.findsFactors() {
		first.factors = factor.Most(t.treated.N, t.treated.Freedom)
	}
	t.fit = residual.New(t.treated, t.options(first))
	var support float64
	first.signs, support = t.firstSigns(ctx)
	t.fit.Signs = first.signs
	t.settings.announce("solving")
	if err := t.fit.Run(ctx); err != nil {
		return err
	}
	first.factors = t.fit.Factors()

	best, err := t.choose(ctx, first, support)
	if err != nil {
		return err
	}
	if best.signs == residual.Complements && t.findsFactors() && t.fit.Factors() == 0 && t.fit.Crowded() {
		if err := t.preferShock(ctx, best); err != nil {
			return err
		}
	}
	if best.signs == residual.Substitutes || !t.findsFactors() || t.given.PossibleTies != nil {
		return nil
	}
	return t.preferGroupShocks(ctx, best)
}

// preferGroupShocks is for a network that mostly consists of cliques.
func (t *denseTable) preferGroupShocks(ctx context.Context, c candidate) error {
	// Groups that ran together come apart once their neighbours' shocks are out.
	const rounds = 3
	var groups []factor.Shock
	for round := range rounds {
		found := t.fit.Cliques(round > 0)
		if found == nil {
			break
		}
		groups, t.treated.Shocks, t.null = append(groups, found...), slices.Concat(t.treated.Shocks, found), nil
		t.fit = residual.New(t.treated, t.options(c))
		if err := t.fit.Run(ctx); err != nil {
			return err
		}
	}
	if groups == nil {
		return nil
	}
	first := groups[0].Players
	t.recordTreatments([]treat.Finding{{
		Name: "groups", Done: "what each group shares was taken out, which --no-treatment would publish as ties among all its members",
		Found: fmt.Sprintf("%d groups of players each move as one, as under a region's shock, such as %s", len(groups),
			treat.Examples(len(first), func(p int) string { return strconv.Quote(t.given.Players.Text[t.data.players[first[p]]]) })),
	}})
	return nil
}

func (t *denseTable) findsFactors() bool { return t.settings.treats() && t.settings.Normalize == "" }

// preferShock is for a network that ties a great part of all pairs. With few games that predicts
// as well as a shock common to all, which is the simpler account if it leaves a sparse network.
func (t *denseTable) preferShock(ctx context.Context, c candidate) error {
	shocked := t.treated
	shocked.Shocks = append(slices.Clone(shocked.Shocks), factor.Common(shocked.N))
	fit := residual.New(shocked, t.options(c))
	if err := fit.Run(ctx); err != nil || fit.Crowded() {
		return err
	}
	t.treated, t.fit, t.null, t.commonShock, t.shockInDoubt = shocked, fit, nil, true, false
	t.chose("a shock common to all, as without one a great part of all pairs would be tied")
	return nil
}

// choose sets the other sign, and leaving the factors in, against the first candidate, which has been fitted and
// whose sign has so much support. It leaves the fit of the one that it returns.
func (t *denseTable) choose(ctx context.Context, first candidate, support float64) (candidate, error) {
	var candidates []candidate
	for _, factors := range slices.Compact([]int{first.factors, 0}) {
		c := candidate{first.signs, factors}
		if candidates = append(candidates, c); t.settings.Signs == "" {
			candidates = append(candidates, c.otherSign())
		}
	}
	scores, err := t.crossValidate(ctx, candidates)
	if err != nil {
		return first, err
	}
	// Taking out a factor leaves negative correlations, and so do benefits that nearly sum to zero. Held-out
	// games repeat those, so they can speak for substitutes only where the whole table does not lean the other way.
	betterSign := func(c candidate) candidate {
		if scores.lead(c.otherSign(), c) > clearLead && (c.signs == residual.Substitutes || support == 0) {
			return c.otherSign()
		}
		return c
	}
	best := betterSign(first)
	if plain := betterSign(candidate{first.signs, 0}); first.factors > 0 && scores[plain] != nil && !t.needsFactors(scores.lead(best, plain)) {
		best = plain
	}
	if best != first {
		if best, err = t.refit(ctx, first, best); err != nil {
			return best, err
		}
	}
	if best.signs != first.signs {
		support = 0
	}
	t.recordCandidates(candidates, scores, best)
	t.reportSign(best.signs.Direction(), max(support, scores.lead(best, best.otherSign())))
	return best, nil
}

// refit replaces the first candidate's fit by that of the one which held-out games prefer, and returns the
// candidate that stands. Ties that only stand in for a shock predict as well as it does, but are many and
// faint. So the factors stay if the network beside them is clearly the surer one, where the model fits well enough for that to mean something.
func (t *denseTable) refit(ctx context.Context, first, preferred candidate) (candidate, error) {
	// Taking a true network's own components out makes it less sure, or at most this much surer by chance.
	const clearly = 0.05
	fit := residual.New(t.treated, t.options(preferred))
	if err := fit.Run(ctx); err != nil {
		return first, err
	}
	if preferred.signs == first.signs && heldout.Whole(t.treated.N) && t.fit.Spread() < misfit && t.fit.Sureness() > fit.Sureness()+clearly {
		t.shockInDoubt = false
		t.chose("common shocks, as the edges are surer beside them")
		return first, nil
	}
	t.fit = fit
	return preferred, nil
}

// needsFactors takes their lead on held-out games. Among few players a strong network passes for a shock, so there
// the shock must win clearly. A sample of many players holds too little of the network, so there it must lose clearly.
func (t *denseTable) needsFactors(lead float64) bool {
	if !heldout.Whole(t.treated.N) {
		return lead > -clearLead
	}
	t.shockInDoubt = lead > 0 && lead <= clearLead
	return lead > clearLead
}

// firstSigns also returns its support, in standard deviations. Complements are the commoner, so substitutes must show evidence.
func (t *denseTable) firstSigns(ctx context.Context) (residual.Signs, float64) {
	var forComplements float64
	switch {
	case t.settings.Signs != "":
		return map[Signs]residual.Signs{Complements: residual.Complements, Substitutes: residual.Substitutes, Mixed: residual.Mixed}[t.settings.Signs], 0
	case t.given.PossibleTies != nil:
		forComplements = t.fit.Lean()
	case t.fit.Factors() > 0 && t.useNull(0).varianceRatio() > 1:
		// The games' means now say nothing, as a shock may move them. Only the pairs that stand out beside the factors do.
		forComplements = t.fit.TailLean()
	default:
		t.useNull(0)
		sign, support := t.guessSign(ctx, Auto)
		if sign < 0 {
			return residual.Substitutes, support
		}
		return residual.Complements, support
	}
	if forComplements < -convincing {
		return residual.Substitutes, -forComplements
	}
	return residual.Complements, max(0, forComplements)
}
