package learner

import (
	"cmp"
	"context"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
)

// auto is the default learner.
func auto() method {
	return method{
		name:        Auto,
		description: "Treats the table, weighs the evidence for each pair, and keeps the ties that are probably real.",
		settings:    []string{"mixed", "min-probability", "no-treatment"},
		beta:        betaFound, takesTies: true,
	}
}

// weigher is the part of the default learner that depends on the kind of table.
// The rest sees only pairs of players, and never an N x K array.
type weigher interface {
	// treat undoes the table's departures from the model.
	treat(ctx context.Context) error
	// weigh proposes pairs, from the table or its possible ties, and weighs each. They are numbered by the table's players.
	weigh(ctx context.Context) (*weighed.Pairs, error)
	// judge compares the run's network with chance. It may remove edges, and add measures to them.
	judge(ctx context.Context) error
	// describe gives the run's network its benefits and its players' measures, and the fit its spectral radius.
	describe(ctx context.Context) error
}

// learnByDefault is the default learner's steps.
func (r *run) learnByDefault(ctx context.Context, table weigher) error {
	if err := table.treat(ctx); err != nil {
		return err
	}
	pairs, err := table.weigh(ctx)
	if err != nil {
		return err
	}
	if pairs, err = r.addKnownTies(ctx, pairs); err != nil {
		return err
	}
	if err := r.cut(pairs); err != nil {
		return err
	}
	if err := table.judge(ctx); err != nil {
		return err
	}
	r.assess(pairs)
	r.markKnownTies()
	return table.describe(ctx)
}

// describesPaperModel reports whether the settings fix what the default would find, so that they can only mean the paper's learner.
func (s Settings) describesPaperModel() bool { return s.Beta != nil || s.Degree != 0 }

// leavesToPaper reports whether Auto stands for Independent. With a handful of games the
// default could publish nothing, and Independent at least gives a guess.
func (r *run) leavesToPaper() bool {
	onlyDefault := r.settings.onlyForAuto() || r.given.KnownTies != nil || r.given.PossibleTies != nil
	return r.settings.describesPaperModel() || r.given.Games.Len() < evidence.LeastGames && !onlyDefault
}

// paperSettings completes the settings of an Auto that stands for Independent.
func (r *run) paperSettings(ctx context.Context) Settings {
	settings := r.settings
	settings.Learner = Independent
	if !r.null.testable() {
		r.chose("independent with its defaults, as fewer than %d players who vary or %d games are too few to choose from",
			evidence.LeastPlayers, evidence.LeastGames)
		settings.Normalize, settings.AutoBeta = cmp.Or(settings.Normalize, Standard), settings.Signs != ""
		return settings
	}
	normalize := Players
	if settings.Degree != 0 {
		normalize = Standard // with the games' means left in, even the least theta1 may give too many edges
	}
	if r.null.shocked() {
		normalize = Factor
	}
	settings.Normalize, settings.AutoBeta = cmp.Or(settings.Normalize, normalize), settings.AutoBeta || settings.Signs != ""
	if settings.Beta == nil && !settings.AutoBeta {
		// Only the sign is found: a larger beta can put a low degree out of reach.
		sign, support := r.guessSign(ctx, Independent)
		settings.Beta = new(sign * defaultBeta)
		r.reportSign(sign, support)
	}
	r.chose("independent, which takes the given beta or degree, with normalize %s", settings.Normalize)
	return settings
}
