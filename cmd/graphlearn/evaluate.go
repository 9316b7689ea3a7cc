package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

func evaluateCommand() command {
	ties := tieFlags()
	ties.flags = append(ties.flags, tieNodeFlags()...)
	return command{
		name:    "evaluate",
		summary: "measure learners against a known network",
		description: "It ranks all pairs by each learner's score. Among several learners, " +
			"a setting goes only to those that have it. Given ties earn a learner no credit.",
		examples: []string{
			"graphlearn evaluate --file sim/actions.csv --truth sim/truth.csv --true-benefits sim/benefits.csv",
			"graphlearn evaluate --table actions --truth borders.csv --learner auto,independent,correlation --format csv",
		},
		groups: []flagGroup{
			sourceFlags(), shapeFlags(), ties,
			{"Truth", []cli.Flag{
				&cli.StringFlag{Name: "truth", Usage: "the true network, a `SOURCE`: a file of source,target, table:NAME or relationship:TYPE"},
				&cli.StringFlag{Name: "true-benefits", Usage: "the true benefits, a `FILE` with the columns player, game and benefit; adds R²"},
			}},
			{"Learners", append([]cli.Flag{&cli.StringSliceFlag{
				Name: "learner", DefaultText: "as for learn",
				Usage: "their `NAMES`, with commas between: " + learnerNames(),
			}}, tuningFlags()...)},
			neo4jFlags(),
			{"Output", formatFlags()},
		},
		run: runEvaluate,
	}
}

type evaluationRow struct {
	Learner          string   `json:"learner"`
	AUC              optional `json:"auc"`
	AveragePrecision optional `json:"averagePrecision"`
	PrecisionAtCount optional `json:"precisionAtCount"`
	RSquared         optional `json:"rSquared"`
	Edges            int      `json:"edges"`
	RealEdges        int      `json:"realEdges"`
	Beta             float64  `json:"beta"`
}

func runEvaluate(c *cli.Context, ui *console) error {
	out, err := printerFrom(c, ui)
	if err != nil {
		return err
	}
	learners, err := learnersFrom(c)
	if err != nil {
		return err
	}
	known, err := readKnownGame(c, ui)
	if err != nil {
		return err
	}
	// A learner that cannot take the table is refused before the others have run.
	for _, settings := range learners {
		if err := learner.Check(known.table, settings); err != nil {
			return err
		}
	}
	var rows []evaluationRow
	for _, settings := range learners {
		row, err := known.measure(c.Context, ui, settings)
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	n, k := known.table.Players.Len(), known.table.Games.Len()
	return out.print(answer{
		sentences: known.sentences(),
		rows:      rows,
		document: func(rows any) any {
			return struct {
				Players      int `json:"players"`
				Games        int `json:"games"`
				TrueEdges    int `json:"trueEdges"`
				KnownTies    int `json:"knownTies,omitempty"`
				PossibleTies int `json:"possibleTies,omitempty"`
				Rows         any `json:"rows"`
			}{n, k, len(known.edges), len(known.table.KnownTies), len(known.table.PossibleTies), rows}
		},
	})
}

func learnersFrom(c *cli.Context) (all []learner.Settings, err error) {
	shared, err := tuningFrom(c)
	if err != nil {
		return nil, err
	}
	names := c.StringSlice("learner")
	if len(names) == 0 {
		names = []string{""}
	}
	methods := make([]learner.Method, len(names))
	for i, name := range names {
		methods[i] = learner.Method(strings.TrimSpace(name))
	}
	for _, method := range methods {
		s := method.Own(shared, methods)
		if err := s.Validate(); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

func (known knownGame) measure(ctx context.Context, ui *console, settings learner.Settings) (row evaluationRow, err error) {
	settings.Progress = func(p learner.Progress) { ui.progress(strings.TrimSpace(string(settings.Learner) + " " + p.Stage)) }
	result, err := learner.Learn(ctx, known.table, settings)
	if err != nil {
		return row, err
	}
	name := cmp.Or(string(settings.Learner), result.Fit.Learner)
	if result.Fit.Choice != "" {
		ui.log.Info("chose "+result.Fit.Choice, "learner", name)
	}
	for _, warning := range result.Warnings {
		ui.log.Warn(warning, "learner", name)
	}
	ui.progress(name + " ranking the pairs")
	ranking, err := evaluate.RankOpen(ctx, known.table, known.edges, result.Network.Edges, result.Score)
	if err != nil {
		return row, err
	}
	if ranking.Sampled {
		ui.log.Info("ranked a sample of the pairs", "learner", name)
	}
	found := known.unknown(result.Network.Edges)
	if result.Network.Beta < 0 { // a truth with signs has a positive beta
		for e := range found {
			found[e].Weight *= -1
		}
	}
	row = evaluationRow{
		Learner: name, AUC: optional(ranking.AUC), AveragePrecision: optional(ranking.AveragePrecision), PrecisionAtCount: optional(ranking.PrecisionAtCount),
		RSquared: optional(math.NaN()), Edges: len(found), RealEdges: evaluate.TrueEdges(known.edges, found), Beta: result.Fit.Beta,
	}
	if known.benefits == nil {
		return row, nil
	}
	benefits := result.Network.Benefits
	if cells := result.Network.EventBenefits; cells != nil {
		benefits = cells.Values
	}
	rSquared, err := evaluate.RSquared(known.benefits, benefits)
	row.RSquared = optional(rSquared)
	return row, err
}

// sentences say what the figures are measured on.
func (known knownGame) sentences() []string {
	table, n := known.table, known.table.Players.Len()
	open, pairs := known.unknown(known.edges), float64(n)*float64(n-1)/2-float64(len(table.KnownTies))
	sentences := []string{fmt.Sprintf("%d players, %d games and %d true edges.", n, table.Games.Len(), len(known.edges))}
	if table.KnownTies != nil {
		sentences = append(sentences, fmt.Sprintf("The %d known ties count in no figure, which leaves %d true edges to find.", len(table.KnownTies), len(open)))
	}
	if table.PossibleTies != nil {
		open, pairs = slices.DeleteFunc(open, func(e schema.Edge) bool { return !hasPair(table.PossibleTies, e) }), float64(len(known.unknown(table.PossibleTies)))
		sentences = append(sentences, fmt.Sprintf("Only the %.0f possible ties are ranked, of which %d are true.", pairs, len(open)))
	}
	if chance := float64(len(open)) / pairs; chance > 0 && chance < 1 {
		sentences = append(sentences, fmt.Sprintf("Guessing gives an AUC of 0.5 and a precision of %.2g.", chance))
	} else {
		sentences = append(sentences, "That leaves nothing to rank.")
	}
	if slices.ContainsFunc(known.edges, func(e schema.Edge) bool { return e.Weight < 0 }) {
		sentences = append(sentences, "An edge counts as real only with the right sign.")
	}
	return []string{strings.Join(sentences, " ")}
}
