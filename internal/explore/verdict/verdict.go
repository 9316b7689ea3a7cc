// Package verdict sums up a run in a few plain sentences: what was read, what was
// done to it, what was found, and what would most improve it. The command ends
// with the verdict, and the report opens with it.
package verdict

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

// Verdict is whole sentences, for someone who has read neither the paper nor the manual.
type Verdict struct {
	Read string
	// Treated says what was done to the table before learning.
	Treated []string
	Found   []string
	// Advice is the one thing most likely to improve the result.
	Advice string
	// Doubtful says that the network should not be relied on.
	Doubtful bool
}

// Lines returns the sentences in the order in which they are read.
func (v Verdict) Lines() []string {
	return slices.Concat([]string{v.Read}, v.Treated, v.Found, []string{v.Advice})
}

// Of judges a run that has a result.
func Of(run *schema.Run) Verdict {
	return Verdict{Read: read(run), Treated: treated(run), Found: found(run), Advice: advice(run), Doubtful: doubtful(run)}
}

// OfBatch judges the runs that have a result together. There must be at least one.
func OfBatch(runs []*schema.Run) Verdict {
	if len(runs) == 1 {
		return Of(runs[0])
	}
	var players, games, edges, treatedRuns, doubtfulRuns int
	var realEdges float64
	assessed, advised := true, map[string]int{}
	var v Verdict
	for _, run := range runs {
		players, games, edges = max(players, run.Players), max(games, run.Games), edges+run.Edges
		if assessed = assessed && run.ExpectedPrecision != nil; assessed {
			realEdges += *run.ExpectedPrecision * float64(run.Edges)
		}
		if len(run.Treatments) > 0 {
			treatedRuns++
		}
		if doubtful(run) {
			doubtfulRuns++
		}
		next := advice(run)
		if advised[next]++; advised[next] > advised[v.Advice] {
			v.Advice = next
		}
	}
	v.Read = fmt.Sprintf("Read %s, of up to %s and %s.", Count(len(runs), "table"), Count(players, "player"), Count(games, "game"))
	if treatedRuns > 0 {
		v.Treated = []string{fmt.Sprintf("Treated %s of them for departures from the model, which each run's summary lists.", Whole(treatedRuns))}
	}
	total := "Found " + Count(edges, "edge") + " in all"
	if assessed && edges > 0 {
		total += ", of which about " + Whole(int(math.Round(realEdges))) + " should be real"
	}
	v.Found = []string{total + "."}
	if v.Doubtful = doubtfulRuns > 0; v.Doubtful {
		v.Found = append(v.Found, fmt.Sprintf("Do not rely on %s of the networks, which have little or no signal.", Whole(doubtfulRuns)))
	}
	return v
}

func noisy(run *schema.Run) bool { return run.Signal < evidence.Significant }

// weak goes by the learner's warning, as only the learner knows whether the comparison with chance applied to the edges.
func weak(run *schema.Run) bool { return warnedOf(run, "weak signal") }

func warnedOf(run *schema.Run, words string) bool {
	return slices.ContainsFunc(run.Warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

func doubtful(run *schema.Run) bool { return noisy(run) || weak(run) || run.Edges == 0 }

func read(run *schema.Run) string {
	text := fmt.Sprintf("Read the actions of %s in %s", Count(run.Players, "player"), Count(run.Games, "game"))
	if run.Events > 0 {
		text = fmt.Sprintf("Read a log of %s by %s in %s", Count(run.Events, "action"), Count(run.Players, "player"), Count(run.Games, "game"))
	}
	var given []string
	if run.KnownTies > 0 {
		given = append(given, Count(run.KnownTies, "known tie"))
	}
	if run.PossibleTies > 0 {
		given = append(given, Count(run.PossibleTies, "possible tie"))
	}
	if given != nil {
		text += ", with " + strings.Join(given, " and ")
	}
	return text + "."
}

func treated(run *schema.Run) (sentences []string) {
	for _, treatment := range run.Treatments {
		sentences = append(sentences, sentence(treatment.Description))
	}
	if sentences == nil && run.Controls != nil {
		sentences = []string{fmt.Sprintf("Took out the effect of %s.", strings.Join(run.Controls, " and "))}
	}
	return sentences
}

func found(run *schema.Run) []string {
	edges := Count(run.Edges, "edge")
	var sentences []string
	switch {
	case run.Edges == 0:
		return []string{"Found no edge: no pair of players stands out from chance."}
	case noisy(run):
		return []string{fmt.Sprintf("Found %s, but the table cannot be told from noise, so do not rely on any.", edges)}
	case run.ExpectedPrecision == nil:
		sentences = []string{fmt.Sprintf("Found %s, of which %s are stronger than chance accounts for.", edges, Percent(run.BeyondChance))}
	case run.KnownTies > 0 && run.Edges >= run.KnownTies:
		sentences = []string{foundBesideKnown(run)}
	default:
		text := fmt.Sprintf("Found %s. If the model holds, about %s of them (%s) are real", edges,
			Whole(int(math.Round(*run.ExpectedPrecision*float64(run.Edges)))), Percent(*run.ExpectedPrecision))
		if run.ExpectedRecall != nil {
			text += fmt.Sprintf(", and those are %s of all real ties", Percent(*run.ExpectedRecall))
		}
		sentences = []string{text + "."}
	}
	if run.ExpectedPrecision != nil && weak(run) {
		sentences = append(sentences, fmt.Sprintf("The model may not hold here: only %s of the edges are stronger than in a shuffled table.", Percent(run.BeyondChance)))
	}
	if run.BetaStandardError != nil {
		const z95 = 1.96
		sentences = append(sentences, fmt.Sprintf("Beta, the strength of influence, is %.3g, give or take %.2g (95%% interval).", run.Beta, z95**run.BetaStandardError))
	}
	if hidden := run.HiddenTies; hidden != nil {
		sentences = append(sentences, fmt.Sprintf("Known ties that were hidden as a test were found again with an average precision of %.2g, "+
			"against %.2g from the actions alone and %.2g from the known ties alone. Real ties that are not listed count as mistakes there.", hidden.Combined, hidden.ActionsAlone, hidden.GraphAlone))
	}
	return sentences
}

// foundBesideKnown judges only the new edges: the known ties are certain, and would flatter the share that is real.
func foundBesideKnown(run *schema.Run) string {
	added := run.Edges - run.KnownTies
	if added == 0 {
		return "Found no edge beyond the known ties."
	}
	realAdded := max(0, *run.ExpectedPrecision*float64(run.Edges)-float64(run.KnownTies))
	text := fmt.Sprintf("Found %s: the %s and %s. If the model holds, about %s of the new ones (%s) are real",
		Count(run.Edges, "edge"), Count(run.KnownTies, "known tie"), Count(added, "new one"),
		Whole(int(math.Round(realAdded))), Percent(realAdded/float64(added)))
	if run.ExpectedRecall != nil {
		text += fmt.Sprintf(", and the network has %s of all real ties", Percent(*run.ExpectedRecall))
	}
	return text + "."
}

// sentence gives a clause its capital and its full stop.
func sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(clause[size:], ".") + "."
}
