package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

// fact is a figure or a setting, and what it means to someone who has not read the paper.
type fact struct {
	Name, Value, Meaning string
	Worrying             bool
}

var meanings = map[string]string{
	schema.MarginalBenefit: "What acting is worth to the player by itself, on average",
	schema.Strength:        "The sum of the weights of the player's ties",
	schema.Community:       "The player's group; 0 is the largest",
	schema.KatzBonacich:    "How far total action would rise if the player's benefit rose by 1",
	schema.Payoff:          "What the player earns: the mean of action² / 2",
	schema.KeyPlayer:       "How far total action would fall if the player left",
	schema.KeyPlayerError:  "The standard error of keyPlayer, which is estimated in large networks",
	schema.QValue:          "The lowest false-discovery rate that keeps the tie",
	schema.Stability:       "The share of resampled tables that give the tie",
}

var learners = map[string]string{
	"independent": "Takes each player's benefits to be unrelated to those of its neighbours.",
	"homophilous": "Takes neighbours to have similar benefits.",
	"likelihood":  "Finds the network under which the actions are most likely.",
	"correlation": "A baseline: ties the players whose actions move together, directly or not.",
	"glasso":      "A baseline: ties the players whose actions move together once all others are allowed for.",
}

var normalisations = map[string]string{
	"standard": "Each game's and each player's mean was removed, and every player scaled alike, before learning.",
	"players":  "Each player's mean was removed, and every player scaled alike, before learning.",
	"factor":   "Each player's mean and its response to what all players share were removed, and every player scaled alike, before learning.",
	"none":     "The network was learned from the actions as they are.",
}

func title(run *schema.Run) string { return cmp.Or(run.Network, "Learned network") }

func subtitle(network *schema.Network, run *schema.Run) string {
	text := "Who influences whom, learned from " + counted(network.Games.Len(), "game")
	if !run.LearnedAt.IsZero() {
		text += " on " + run.LearnedAt.UTC().Format("2 January 2006")
	}
	return text + "."
}

func totals(network *schema.Network) []fact {
	all := []fact{{Name: "players", Value: whole(network.Players.Len())}, {Name: "ties", Value: whole(len(network.Edges))}}
	if groups := slices.Clone(measureOf(network, schema.Community).Values); len(groups) > 0 {
		slices.Sort(groups)
		all = append(all, fact{Name: "communities", Value: whole(len(slices.Compact(groups)))})
	}
	return all
}

func cuts(network *schema.Network, p part) (notes []string) {
	if len(p.players) < network.Players.Len() || len(p.edges) < len(network.Edges) {
		notes = append(notes, fmt.Sprintf(
			"This network is too large to draw whole, so this is its strongest part: %s of %s and %s of %s. The totals, the measures and the two lists below are those of the whole network.",
			whole(len(p.players)), counted(network.Players.Len(), "player"), whole(len(p.edges)), counted(len(network.Edges), "tie")))
	}
	if p.games < network.Games.Len() {
		notes = append(notes, fmt.Sprintf("Benefits are shown for the last %s of %s.", whole(p.games), counted(network.Games.Len(), "game")))
	}
	return notes
}

func facts(run *schema.Run) []fact {
	all := []fact{
		signal(run.Fit),
		convergence(run.Fit),
		stability(run.SpectralRadius),
		{Name: "Learner", Value: run.Learner, Meaning: learners[run.Learner]},
		{Name: "Beta", Value: figure(run.Beta), Meaning: peerEffect(run.Beta)},
		{Name: "Normalisation", Value: run.Normalize, Meaning: normalisations[run.Normalize]},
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
		all = append(all, fact{Name: "Window", Value: whole(run.Window.Index), Meaning: fmt.Sprintf("The games from %s to %s.", run.Window.FirstGame, run.Window.LastGame)})
	}
	if len(run.Warnings) == 0 {
		all = append(all, fact{Name: "Warnings", Value: "none", Meaning: "The run found nothing to warn of."})
	}
	return append(all, fact{Name: "Run", Meaning: run.ID})
}

func signal(fit schema.Fit) fact {
	f := fact{Name: "Signal", Value: figure(fit.Signal), Meaning: fmt.Sprintf(
		"The table is this many standard deviations from a shuffled copy of itself, so it is not noise. About %.0f%% of the ties are stronger than chance accounts for.",
		100*fit.BeyondChance)}
	if fit.Signal < evidence.Significant {
		f.Meaning, f.Worrying = "The table could not be told from a shuffled copy of itself, so every tie may be chance. More games would help.", true
	}
	return f
}

func convergence(fit schema.Fit) fact {
	f := fact{Name: "Convergence", Value: "converged", Meaning: fmt.Sprintf(
		"The solver finished in %s, with a relative gap of %.2g. That says the problem was solved, not that every tie is real.",
		counted(fit.Iterations, "iteration"), fit.Gap)}
	if !fit.Converged {
		f.Value, f.Worrying = "not converged", true
		f.Meaning = fmt.Sprintf("The solver was stopped after %s, with a relative gap of %.2g. The weights may be off; learn again with a higher --max-iterations.",
			counted(fit.Iterations, "iteration"), fit.Gap)
	}
	return f
}

func stability(radius float64) fact {
	f := fact{Name: "Spectral radius", Value: figure(radius), Meaning: "Below 1, so the game is stable: the effect of a change fades as it spreads."}
	if radius >= 1 {
		f.Meaning, f.Worrying = "Not below 1, so the game is unstable. The ties stand, but centrality, key players and predictions cannot be given.", true
	}
	return f
}

func peerEffect(beta float64) string {
	switch {
	case beta > 0:
		return "Positive, so actions are complements: a player does more when its neighbours do."
	case beta < 0:
		return "Negative, so actions are substitutes: a player does less when its neighbours do more."
	}
	return "Zero, so players do not affect one another."
}

func whole(n int) string { return message.NewPrinter(language.English).Sprint(n) }

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return whole(n) + " " + noun
}

// figure rounds to four digits, as the page's script does.
func figure(v float64) string {
	if size := math.Abs(v); size >= 1e4 && size < 1e9 {
		return whole(int(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}
