package learner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graphlearn/graphlearn/internal/evidence"
	"github.com/graphlearn/graphlearn/internal/heldout"
)

const (
	// Up to here the likelihood's N³ steps take a fraction of a second.
	autoLikelihoodPlayers = 500
	// Few players' games cannot tell a common factor from a dense network on the brink of
	// instability. Above this mean correlation the factor has the benefit of the doubt.
	presumedFactor = 0.75
)

// learnUntuned is the Auto learner. It keeps whatever the settings do give.
func (r *run) learnUntuned(ctx context.Context) (*learned, error) {
	settings := r.settings
	if !r.wholeWitness().testable() {
		r.chose("independent with its defaults, as fewer than %d players who vary or %d games are too few to choose from",
			evidence.LeastPlayers, evidence.LeastGames)
		settings.Learner, settings.Normalize = Independent, cmp.Or(settings.Normalize, Standard)
		return learnFrom(ctx, r.table, settings)
	}
	settings.announce("choosing")
	if settings.Beta == nil {
		settings.AutoBeta, settings.Beta = true, new(r.chooseSign(ctx, Auto))
	}
	c, err := r.holdContest(ctx, settings)
	if err != nil {
		return nil, err
	}

	winner, details := c.holder, ""
	settings.Learner, settings.Normalize = winner.learner, cmp.Or(settings.Normalize, Players)
	if winner.lessFactor {
		settings.Normalize = Factor
	}
	switch {
	case winner.learner == Likelihood:
		settings.Penalty = new(winner.knob * defaultPenalty(c.players, r.table.Games.Len()))
		details = fmt.Sprintf(", penalty %.2g", *settings.Penalty)
	case r.settings.AutoBeta:
		settings.Beta = new(r.sizeBeta(settings.sign()))
	case r.settings.Beta == nil:
		settings.Beta = new(ownBeta(settings.sign(), winner.tableBeta))
		details = fmt.Sprintf(", beta %g", *settings.Beta)
	}
	r.choices = slices.Insert(r.choices, 0,
		fmt.Sprintf("%s, normalize %s%s, after trying %d candidates on held-out games", settings.Learner, settings.Normalize, details, c.tried))
	found, err := r.learnStably(ctx, settings)
	if err != nil || settings.Learner != Likelihood || found.fit.Converged || settings.MaxIterations < mostNewtonSteps {
		return found, err
	}
	settings.Learner, settings.Penalty, settings.Beta = Independent, nil, new(ownBeta(settings.sign(), winner.tableBeta))
	r.chose("independent with beta %g instead, as the likelihood did not converge", *settings.Beta)
	return r.learnStably(ctx, settings)
}

// holdContest settles the normalisation, the penalty, the learner and beta in
// turn: all their combinations would cost ten times as much.
func (r *run) holdContest(ctx context.Context, settings Settings) (*contest, error) {
	// The folds take out a factor themselves, as they must find it without their held-out games.
	base := settings.Normalize
	if base == "" || base == Factor {
		base = Players
	}
	data, err := prepare(r.table, base, settings.threads())
	if err != nil {
		return nil, err
	}
	c := &contest{players: data.n, settings: settings}
	c.folds = heldout.Split(data.a, data.n, heldout.Options{Sign: settings.sign(), Standardize: base != None, Threads: settings.threads()})
	if err := c.settleFactor(ctx, r.wholeWitness().together()/float64(data.n)); err != nil {
		return nil, err
	}
	if r.settings.Beta != nil {
		c.holder.learner = Independent
		return c, nil
	}
	return c, c.settleLearner(ctx, data.n <= autoLikelihoodPlayers && settings.Degree == 0)
}

// settleLearner lets the paper's learner start from the likelihood's beta.
func (c *contest) settleLearner(ctx context.Context, likelihoodMayWin bool) (err error) {
	const faintest = 1e-3
	paper := func() candidate { return candidate{Independent, c.holder.lessFactor, max(faintest, c.holder.foldBeta)} }
	if !likelihoodMayWin {
		err = c.install(ctx, paper())
	} else if err = c.turnKnob(ctx, 2, 1); err == nil {
		_, err = c.challenge(ctx, paper())
	}
	if err != nil || c.holder.learner == Likelihood {
		return err
	}
	return c.turnKnob(ctx, 2, 2)
}

// settleFactor starts the contest, and decides whether what the players share is
// the network's doing or a common factor.
func (c *contest) settleFactor(ctx context.Context, meanCorrelation float64) error {
	given := c.settings.Normalize
	first := candidate{Likelihood, given == Factor || given == "" && meanCorrelation > presumedFactor, 1}
	if err := c.install(ctx, first); err != nil || given != "" {
		return err
	}
	// Where the games' means vary too little, as when benefits sum to zero, the
	// factor's model would win by knowing that, and its network be the worse.
	if !first.lessFactor && c.holder.shortfall <= 0 {
		return nil
	}
	_, err := c.challenge(ctx, candidate{Likelihood, !first.lessFactor, 1})
	return err
}
