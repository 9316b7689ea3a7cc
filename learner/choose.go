package learner

import (
	"context"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/heldout"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
)

// clearLead is the standard errors by which held-out games must favour a candidate, so
// that a few more games seldom change the kind of network.
const clearLead = 2

// chooseAndFit fits the candidate that the whole table favours, and then another if held-out games overturn it.
func (t *denseTable) chooseAndFit(ctx context.Context) error {
	t.settings.announce("choosing")
	first := candidate{signs: residual.Mixed}
	if t.settings.treats() && t.settings.Normalize == "" {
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

	candidates := []candidate{first}
	otherSign, noFactors := candidate{residual.Complements + residual.Substitutes - first.signs, first.factors}, candidate{first.signs, 0}
	if t.settings.Signs == "" {
		candidates = append(candidates, otherSign)
	}
	if first.factors > 0 {
		candidates = append(candidates, noFactors)
	}
	scores, err := t.crossValidate(ctx, candidates)
	if err != nil {
		return err
	}
	best, signLead := first, scores.lead(first, otherSign)
	switch {
	// What a factor leaves behind has negative correlations, which held-out games repeat.
	// So beside one they can speak for substitutes only where the whole table leans that way too.
	case signLead < -clearLead && (first.signs == residual.Substitutes || first.factors == 0 || support == 0):
		best, support, signLead = otherSign, 0, -signLead
	case first.factors > 0 && scores[noFactors] != nil && !t.needsFactors(scores.lead(first, noFactors)):
		best = noFactors
	}
	t.recordCandidates(candidates, scores, best)
	t.reportSign(best.signs.Direction(), max(support, signLead))
	if best == first {
		return nil
	}
	t.fit = residual.New(t.treated, t.options(best))
	return t.fit.Run(ctx)
}

// needsFactors takes their lead on held-out games. Among few players a strong network passes for a shock, so there
// the shock must win clearly. A sample of many players holds too little of the network, so there it must lose clearly.
func (t *denseTable) needsFactors(lead float64) bool {
	if !heldout.Whole(t.treated.N) {
		return lead > -clearLead
	}
	if lead > 0 && lead <= clearLead {
		t.warn("a shock common to all players would predict held-out games as well as this network does: " +
			"if there may be one, beta and the edges are overstated, and --learner auto --normalize factor takes it out")
	}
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
	case t.fit.Factors() > 0 && nullOfRows(t.treated.Rows, t.data, t.settings.threads()).varianceRatio() > 1:
		// The games' means now say nothing, as they were shrunk with the factors. Only the pairs that stand out do.
		forComplements = t.fit.TailLean()
	default:
		t.useNull(t.fit.Factors())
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
