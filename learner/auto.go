package learner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// Up to here the likelihood's N³ steps take a fraction of a second.
	autoLikelihoodPlayers = 500
	// Up to here it costs accuracy to take out a common factor that is not there, so both are tried.
	tryBothPlayers = 128
	// With more twins than this the actions are a few codes, not the model's continuous choices.
	mostTwins = 0.1
)

// learnUntuned is the Auto learner. It keeps whatever the settings do give.
func (r *run) learnUntuned(ctx context.Context) (*learned, error) {
	settings, players := r.settings, varying(r.table)
	if len(players) < evidence.LeastPlayers || r.table.Games.Len() < evidence.LeastGames {
		r.chose("independent with its defaults, as the table is too small to choose from")
		settings.Learner, settings.Normalize = Independent, cmp.Or(settings.Normalize, Standard)
		return learnFrom(ctx, r.table, settings)
	}

	twins := twinShare(r.table, players)
	switch {
	case twins > mostTwins && twins < 1 && settings.Beta == nil:
		r.chose("correlation, as %.0f%% of the players act exactly like another, which the model cannot explain", 100*twins)
		settings.Learner, settings.Normalize = Correlation, cmp.Or(settings.Normalize, Players)
	case settings.Beta != nil || settings.Degree > 0:
		r.chose("independent, which takes a given beta or degree")
		settings.Learner = Independent
	case len(players) > autoLikelihoodPlayers:
		r.chose("independent, as the likelihood is slow above %d players", autoLikelihoodPlayers)
		settings.Learner = Independent
	default:
		r.chose("likelihood, with a penalty at the correlation that chance gives a player with about 4 others")
		settings.Learner = Likelihood
	}
	if settings.Beta == nil {
		settings.AutoBeta = true
		settings.Beta = new(r.chooseBeta(ctx, settings.Learner))
	}
	if settings.Normalize == "" {
		var err error
		if settings, err = r.chooseNormalization(ctx, settings); err != nil {
			return nil, err
		}
	}
	return r.learnStably(ctx, settings)
}

// learnStably shrinks a beta of our own choosing until the game is stable, which
// the paper's objectives do not see to.
func (r *run) learnStably(ctx context.Context, settings Settings) (*learned, error) {
	found, err := learnFrom(ctx, r.table, settings)
	for err == nil && settings.AutoBeta && (settings.Learner == Independent || settings.Learner == Homophilous) {
		radius := found.radius()
		if radius < 1 {
			break
		}
		settings.Beta, settings.Start = new(*settings.Beta*0.8/radius), found.network()
		r.chose("beta shrunk to %.2g, for a stable equilibrium", *settings.Beta)
		found, err = learnFrom(ctx, r.table, settings)
	}
	return found, err
}

// chooseNormalization decides whether what the players share is the network's doing or a common factor.
func (r *run) chooseNormalization(ctx context.Context, settings Settings) (Settings, error) {
	// A network of radius 0.6 makes the games' means vary about 6 times as much as
	// strangers' would, and one of radius 0.9 gives 20 players a mean correlation of 0.65.
	const slight, moderate, overwhelming = 2, 6.5, 0.75
	w := r.wholeWitness()
	together, n := w.together(), float64(len(w.players))
	factor := together > moderate || together > overwhelming*n && together > slight
	switch {
	case settings.sign() < 0:
		factor = together > slight // substitutes move apart
	case settings.Learner == Likelihood && n <= tryBothPlayers && together > slight && together <= overwhelming*n:
		// Keep the shorter description, where a player's loading on the factor costs a few edges.
		const edgesPerLoading = 3
		var edges [2]int
		for which, how := range []Normalization{Players, Factor} {
			trial := settings.roughly().during("choosing")
			trial.Normalize, trial.Start, trial.MaxEdges, trial.MaxIterations = how, nil, mostEdges, mostNewtonSteps
			found, err := learnFrom(ctx, r.table, trial)
			if err != nil {
				return settings, err
			}
			edges[which] = len(found.edges)
		}
		factor = float64(edges[0]-edges[1]) > edgesPerLoading*n
	}
	if factor {
		settings.Normalize = Factor
		r.chose("normalize factor, as the games' means vary %.3g times as much as strangers' would", together)
	} else {
		settings.Normalize = Players
		r.chose("normalize players, as no common factor is needed")
	}
	return settings, nil
}

// twinShare is the share of these players whose actions equal another's in every game.
func twinShare(table *schema.Table, players []int) float64 {
	sorted := slices.Clone(players)
	slices.SortFunc(sorted, func(i, j int) int { return slices.Compare(table.Row(i), table.Row(j)) })
	same := func(a, b int) bool {
		return a >= 0 && b < len(sorted) && floats.Equal(table.Row(sorted[a]), table.Row(sorted[b]))
	}
	twins := 0.0
	for place := range sorted {
		if same(place-1, place) || same(place, place+1) {
			twins++
		}
	}
	return twins / float64(len(players))
}

// chooseBeta finds beta's sign, and its size for the learners that take one.
func (r *run) chooseBeta(ctx context.Context, learner Method) float64 {
	const convincing, smallest = 2, 0.05
	r.settings.announce("choosing")
	w := r.wholeWitness()
	if !w.testable() {
		r.warn("the evidence for the sign of beta is weak, as the table is too small: took %g; give --beta if you know better", defaultBeta)
		return defaultBeta
	}

	// Complements also move the games' means more than strangers would, and substitutes
	// less. But so do common shocks and benefits that sum to zero, so this only tips the scale.
	const centred = 0.1
	together, shocked := w.together(), min(10, max(2, float64(len(w.players))/2))
	lean := max(-1.2, min(2, math.Log(together)*math.Sqrt(float64(w.games-1)/2)/2))
	switch {
	case together < centred:
		lean = 0
	case together > shocked:
		lean = 0.5
	}
	support := w.evidence.Skew(ctx) + lean
	sign, kind := 1.0, "complements"
	// Complements are the commoner, so they get the benefit of the doubt.
	const doubt = 0.75
	if support < -doubt && learner != Glasso {
		sign, kind = -1, "substitutes"
	}
	support = max(0, sign*support)
	r.chose("%s, on evidence of %.1f standard deviations", kind, support)
	if support < convincing {
		r.warn("the evidence for the sign of beta is weak (%.1f standard deviations, for %s): add games, or give --beta if you know the sign", support, kind)
	}
	if learner == Likelihood {
		return sign
	}

	size := w.evidence.Size(sign, chanceCorrelation(len(w.players), w.games))
	// The variance of the games' means is 1/(1 - beta)² times strangers', however faint each tie.
	// Auto goes without that: spread over edges that are mostly chance, the whole of beta predicts worse.
	if whole := sign * (1 - 1/math.Sqrt(together)); r.settings.AutoBeta && together >= centred {
		if together > shocked {
			whole = min(whole, 2*size) // the rest is a common shock
		}
		size = max(size, whole)
	}
	beta := sign * math.Round(100*max(smallest, min(0.9, size))) / 100
	r.chose("beta %g, from how far players follow their neighbours", beta)
	return beta
}
