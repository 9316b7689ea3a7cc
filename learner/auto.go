package learner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/heldout"
)

func auto() method {
	return method{name: Auto, description: "Chooses a learner and its settings on held-out games."}
}

const (
	// Up to here the likelihood's N³ steps take a fraction of a second.
	autoLikelihoodPlayers = 500
	// From here the network triples a change that all players share.
	strongBeta = 0.67
)

// learnUntuned is the Auto learner. It keeps whatever the settings do give.
func (r *run) learnUntuned(ctx context.Context) (*learned, error) {
	settings := r.settings
	if !r.wholeNull().testable() {
		r.chose("independent with its defaults, as fewer than %d players who vary or %d games are too few to choose from",
			evidence.LeastPlayers, evidence.LeastGames)
		settings.Learner, settings.Normalize = Independent, cmp.Or(settings.Normalize, Standard)
		return learnFrom(ctx, r.table, settings)
	}
	settings.announce("choosing")
	if settings.Beta == nil {
		settings.AutoBeta, settings.Beta = true, new(r.chooseSign(ctx, Auto))
	}
	if r.settings.Beta != nil && settings.Normalize != "" {
		r.chose("independent, which takes the given beta")
		settings.Learner = Independent
		return learnFrom(ctx, r.table, settings)
	}
	c, err := r.crossValidate(ctx, settings)
	if err != nil {
		return nil, err
	}
	settings = r.adoptWinner(c, settings)
	found, err := r.learnStably(ctx, settings)
	if err != nil || settings.Learner != Likelihood || found.fit.Converged || settings.MaxIterations < mostNewtonSteps {
		return found, err
	}
	settings.Learner, settings.Penalty, settings.Beta = Independent, nil, new(c.paperBeta())
	r.chose("independent with beta %g instead, as the likelihood did not converge", *settings.Beta)
	return r.learnStably(ctx, settings)
}

// adoptWinner turns the crossValidation's best into settings for the whole table, and says so.
func (r *run) adoptWinner(c *crossValidation, settings Settings) Settings {
	winner, details := c.best, ""
	settings.Learner, settings.Normalize = winner.learner, cmp.Or(settings.Normalize, Players)
	if winner.lessFactor {
		settings.Normalize = Factor
	}
	switch {
	case winner.learner == Likelihood:
		settings.Penalty = new(winner.scale * defaultPenalty(c.players, r.table.Games.Len()))
		details = fmt.Sprintf(", penalty %.2g", *settings.Penalty)
	case r.settings.AutoBeta:
		settings.Beta = new(r.sizeBeta(settings.sign()))
	case r.settings.Beta == nil:
		settings.Beta = new(c.paperBeta())
		details = fmt.Sprintf(", beta %g", *settings.Beta)
	}
	basis := fmt.Sprintf("after comparing candidates on held-out games (%d tried)", c.tried)
	if winner.deviances == nil {
		basis = "as no candidate could be scored on held-out games"
	}
	r.choices = slices.Insert(r.choices, 0, fmt.Sprintf("%s, normalize %s%s, %s", settings.Learner, settings.Normalize, details, basis))
	if c.shockInDoubt {
		r.warn("a shock common to all players would predict held-out games as well as this strong network does: " +
			"if there may be one, beta and the edges are overstated, and --learner auto --normalize factor takes it out")
	}
	return settings
}

// crossValidate settles the normalisation, the penalty, the learner and beta in
// turn: all their combinations would cost ten times as much.
func (r *run) crossValidate(ctx context.Context, settings Settings) (*crossValidation, error) {
	// The folds take out a factor themselves, as they must find it without their held-out games.
	base := settings.Normalize
	if base == "" || base == Factor {
		base = Players
	}
	whole, err := prepare(r.table, base, settings.threads())
	if err != nil {
		return nil, err
	}
	data, err := whole.withoutZeros()
	if err != nil {
		return nil, err
	}
	c := &crossValidation{players: data.n, active: float64(data.n) / float64(whole.n), settings: settings}
	c.folds = heldout.Split(data.a, data.n, heldout.Options{Sign: settings.sign(), Standardize: base != None, Threads: settings.threads()})
	if err := c.settleFactor(ctx, factor.Presumed(r.wholeNull().varianceRatio(), data.n)); err != nil {
		return nil, err
	}
	if r.settings.Beta != nil {
		c.best.learner = Independent
		return c, nil
	}
	return c, c.settleLearner(ctx, data.n <= autoLikelihoodPlayers && settings.Degree == 0)
}

// settleLearner lets the paper's learner start from the likelihood's beta.
func (c *crossValidation) settleLearner(ctx context.Context, likelihoodMayWin bool) (err error) {
	const faintest = 1e-3
	paper := func() candidate { return candidate{Independent, c.best.lessFactor, max(faintest, c.best.foldBeta)} }
	if !likelihoodMayWin {
		err = c.install(ctx, paper())
	} else if err = c.searchScale(ctx, 2, 1); err == nil {
		_, err = c.challenge(ctx, paper())
	}
	if err != nil || c.best.learner == Likelihood {
		return err
	}
	return c.searchScale(ctx, 2, 2)
}

// settleFactor starts the crossValidation, and decides whether what the players share is
// the network's doing or a common factor.
func (c *crossValidation) settleFactor(ctx context.Context, presumed bool) error {
	given := c.settings.Normalize
	first := candidate{Likelihood, given == Factor || given == "" && presumed, 1}
	if err := c.install(ctx, first); err != nil || given != "" {
		return err
	}
	// Where the games' means vary too little, as when benefits sum to zero, the
	// factor's model would win by knowing that, and its network be the worse.
	if !first.lessFactor && c.best.shortfall <= 0 {
		return nil
	}
	rival, err := c.try(ctx, candidate{Likelihood, !first.lessFactor, 1})
	switch {
	case err != nil:
	case c.beats(rival, c.best):
		c.best = rival
	case rival.lessFactor && c.best.foldBeta > strongBeta:
		c.shockInDoubt = !c.beats(c.best, rival)
	}
	return err
}
