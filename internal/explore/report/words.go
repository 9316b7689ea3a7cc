package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/explore/verdict"
	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// fact is a figure or a setting, and what it means to someone who has not read the paper.
type fact struct {
	Name, Value, Meaning string
	Worrying             bool
}

var meanings = map[string]string{
	schema.MarginalBenefit: "What acting is worth to the player by itself, on average",
	schema.Strength:        "The sum of the sizes of the player's weights",
	schema.Community:       "The player's group; 0 is the largest",
	schema.KatzBonacich:    "How far total action would rise if the player's benefit rose by 1",
	schema.Payoff:          "What the player earns: the mean of action² / 2",
	schema.KeyPlayer:       "How far total action would fall if the player left",
	schema.KeyPlayerError:  "The standard error of keyPlayer, which is estimated in large networks",
	schema.QValue:          "The lowest false-discovery rate that keeps the tie",
	schema.Stability:       "The share of resampled tables that give the tie",
	schema.Probability:     "The chance that the tie is real, if the model holds",
}

var normalisations = map[string]string{
	"standard": "Each game's and each player's mean was removed, and every player scaled alike, before learning.",
	"players":  "Each player's mean was removed, and every player scaled alike, before learning.",
	"factor":   "Each player's mean and its response to what all players share were removed, and every player scaled alike, before learning.",
	"none":     "The network was learned from the actions as they are.",
}

func title(run *schema.Run) string { return cmp.Or(run.Network, "Learned network") }

func subtitle(network *schema.Network, run *schema.Run) string {
	text := "Who influences whom, learned from " + verdict.Count(network.Games.Len(), "game")
	if !run.LearnedAt.IsZero() {
		text += " on " + run.LearnedAt.UTC().Format("2 January 2006")
	}
	return text + "."
}

func totals(network *schema.Network, run *schema.Run) []fact {
	all := []fact{{Name: "players", Value: verdict.Whole(network.Players.Len())}, {Name: "ties", Value: verdict.Whole(len(network.Edges))}}
	if known := valuesOf(network.EdgeMeasures, schema.Known); known != nil {
		given := floats.Count(func(v float64) bool { return v == 1 }, known)
		all = append(all[:1], fact{Name: "known ties", Value: verdict.Whole(given)}, fact{Name: "found ties", Value: verdict.Whole(len(known) - given)})
	}
	if run.ExpectedPrecision != nil && !verdict.Of(run).Doubtful {
		all = append(all, fact{Name: "expected to be real", Value: verdict.Percent(*run.ExpectedPrecision)})
	}
	return all
}

func cuts(network *schema.Network, p part) (notes []string) {
	if len(p.players) < network.Players.Len() || len(p.edges) < len(network.Edges) {
		notes = append(notes, fmt.Sprintf(
			"This network is too large to draw whole, so this is its strongest part: %s of %s and %s of %s. The totals, the measures and the lists below are those of the whole network.",
			verdict.Whole(len(p.players)), verdict.Count(network.Players.Len(), "player"), verdict.Whole(len(p.edges)), verdict.Count(len(network.Edges), "tie")))
	}
	if cells := network.EventBenefits; cells != nil {
		if slices.ContainsFunc(p.players, func(i int) bool { return cells.Starts[i+1]-cells.Starts[i] > p.games }) {
			notes = append(notes, fmt.Sprintf("Of a player's benefits, the largest %s are shown.", verdict.Whole(p.games)))
		}
	} else if p.games < network.Games.Len() {
		notes = append(notes, fmt.Sprintf("Benefits are shown for the last %s of %s.", verdict.Whole(p.games), verdict.Count(network.Games.Len(), "game")))
	}
	return notes
}

// doubts say how far the ties can be trusted.
func doubts(run *schema.Run) []fact {
	all := []fact{signal(run)}
	if share := run.ExpectedPrecision; share != nil && run.Edges > 0 {
		all = append(all, fact{"Expected precision", verdict.Percent(*share), "The share of the ties here that should be real, if the model holds.", *share < 0.5})
	}
	if share := run.ExpectedRecall; share != nil {
		all = append(all, fact{"Expected recall", verdict.Percent(*share), "The share of the real ties that should be here. Those that are missing leave the measures of influence too low.", *share < 0.5})
	}
	if hidden := run.HiddenTies; hidden != nil {
		all = append(all, fact{Name: "Hidden ties", Value: figure(hidden.Combined), Meaning: fmt.Sprintf(
			"As a test, %s were hidden in turns, and found again with this average precision, of which 1 is the best. The actions alone reached %s, and the other known ties alone %s.",
			verdict.Count(hidden.Ties, "known tie"), figure(hidden.ActionsAlone), figure(hidden.GraphAlone))})
	}
	return all
}

// choices add to the verdict, which has the treatments.
func choices(run *schema.Run) (all []fact) {
	if at := slices.IndexFunc(run.Treatments, func(t schema.Treatment) bool { return t.Nonlinear }); at >= 0 {
		all = append(all, fact{Name: "Transform", Value: run.Treatments[at].Name,
			Meaning: "The ties hold among transformed actions, so the benefits and key players, which are in the actions' own units, are a rough guide."})
	}
	if run.Candidates != nil {
		scores := each(run.Candidates, func(c schema.Candidate) string {
			if c.Chosen {
				return fmt.Sprintf("%s for %s, which was chosen", figure(c.Score), c.Name)
			}
			return fmt.Sprintf("%s for %s", figure(c.Score), c.Name)
		})
		all = append(all, fact{Name: "Candidates", Value: verdict.Whole(len(scores)), Meaning: "Compared on held-out games, where a higher score is better: " + strings.Join(scores, "; ") + "."})
	}
	return all
}

func facts(network *schema.Network, run *schema.Run) []fact {
	all := doubts(run)
	if run.Iterations > 0 || !run.Converged {
		all = append(all, convergence(run.Fit))
	}
	all = slices.Concat(all, []fact{
		stability(run.SpectralRadius),
		{Name: "Learner", Value: run.Learner, Meaning: learner.Method(run.Learner).Description()},
		peerEffect(network, run),
	}, choices(run))
	if meaning, found := normalisations[run.Normalize]; found {
		all = append(all, fact{Name: "Normalisation", Value: run.Normalize, Meaning: meaning})
	}
	if run.Theta1 != 0 || run.Theta2 != 0 {
		all = append(all,
			fact{Name: "Theta1", Value: figure(run.Theta1), Meaning: "The penalty on the weights. In the paper's learners a larger one gives more and weaker ties."},
			fact{Name: "Theta2", Value: figure(run.Theta2), Meaning: "The penalty on the benefits."})
	}
	if run.Penalty != 0 {
		all = append(all, fact{Name: "Penalty", Value: figure(run.Penalty), Meaning: "The price of a tie. A larger one gives fewer ties."})
	}
	if run.Choice != "" {
		all = append(all, fact{Name: "Settings", Value: "automatic", Meaning: "Chosen from the table: " + run.Choice + "."})
	}
	if run.Window != nil {
		all = append(all, fact{Name: "Window", Value: verdict.Whole(run.Window.Index), Meaning: fmt.Sprintf("The games from %s to %s.", run.Window.FirstGame, run.Window.LastGame)})
	}
	if len(run.Warnings) == 0 {
		all = append(all, fact{Name: "Warnings", Value: "none", Meaning: "The run found nothing to warn of."})
	}
	return append(all, fact{Name: "Run", Meaning: run.ID})
}

func signal(run *schema.Run) fact {
	f := fact{Name: "Signal", Value: figure(run.Signal), Meaning: "The table is this many standard deviations from a shuffled copy of itself, so it is not noise."}
	switch {
	case run.Signal < evidence.Significant:
		f.Meaning, f.Worrying = "The table could not be told from a shuffled copy of itself, so every tie may be chance.", true
	case run.ExpectedPrecision == nil:
		f.Meaning += fmt.Sprintf(" About %s of the ties are stronger than chance accounts for.", verdict.Percent(run.BeyondChance))
	}
	return f
}

func convergence(fit schema.Fit) fact {
	effort := verdict.Count(fit.Iterations, "iteration")
	if fit.Gap > 0 { // not every learner has a bound on its distance from the optimum
		effort += fmt.Sprintf(", with a relative gap of %.2g", fit.Gap)
	}
	if !fit.Converged {
		return fact{"Convergence", "not converged", "The solver was stopped after " + effort + ". The weights may be off; learn again with a higher --max-iterations.", true}
	}
	return fact{Name: "Convergence", Value: "converged", Meaning: "The solver finished in " + effort + ". That says the problem was solved, not that every tie is real."}
}

func stability(radius float64) fact {
	f := fact{Name: "Spectral radius", Value: figure(radius), Meaning: "Below 1, so the game is stable: the effect of a change fades as it spreads."}
	if radius >= 1 {
		f.Meaning, f.Worrying = "Not below 1, so the game is unstable. The ties stand, but centrality, key players and predictions cannot be given.", true
	}
	return f
}

func peerEffect(network *schema.Network, run *schema.Run) fact {
	f := fact{Name: "Beta", Value: figure(run.Beta), Meaning: "Zero, so players do not affect one another."}
	switch {
	case slices.ContainsFunc(network.Edges, func(e schema.Edge) bool { return e.Weight < 0 }):
		f.Meaning = "The size of the influence. Across a tie of positive weight a player does more when the other does, and across a negative one less."
	case run.Beta > 0:
		f.Meaning = "Positive, so actions are complements: a player does more when its neighbours do."
	case run.Beta < 0:
		f.Meaning = "Negative, so actions are substitutes: a player does less when its neighbours do more."
	}
	if run.BetaStandardError != nil {
		f.Meaning += " Its standard error is " + figure(*run.BetaStandardError) + "."
	}
	return f
}

// figure rounds to four digits, as the page's script does.
func figure(v float64) string {
	if size := math.Abs(v); size >= 1e4 && size < 1e9 {
		return verdict.Whole(int(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}
