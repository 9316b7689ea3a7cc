package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

func evaluateCommand() command {
	return command{
		name:    "evaluate",
		summary: "measure learners against a known network",
		description: "It ranks all pairs by each learner's score. Among several learners, " +
			"the thetas, --penalty and --one-scale go only to those that have them.",
		examples: []string{
			"graphlearn evaluate --file sim/actions.csv --truth sim/truth.csv --true-benefits sim/benefits.csv",
			"graphlearn evaluate --table actions --truth borders.csv --learner auto,independent,correlation --format csv",
		},
		groups: []flagGroup{
			sourceFlags(), shapeFlags(),
			{"Truth", []cli.Flag{
				&cli.StringFlag{Name: "truth", Usage: "the true network, a `FILE` with the columns source and target"},
				&cli.StringFlag{Name: "true-benefits", Usage: "the true benefits, a `FILE` with the columns player, game and benefit; adds R²"},
			}},
			{"Learners", append([]cli.Flag{&cli.StringSliceFlag{
				Name: "learner", DefaultText: "as for learn",
				Usage: "their `NAMES`, with commas between: auto, independent, homophilous, likelihood, glasso, correlation",
			}}, tuningFlags()...)},
			{"Output", formatFlags()},
		},
		run: runEvaluate,
	}
}

type evaluationRow struct {
	Learner          string   `json:"learner"`
	AUC              float64  `json:"auc"`
	AveragePrecision float64  `json:"averagePrecision"`
	PrecisionAtCount float64  `json:"precisionAtCount"`
	RSquared         optional `json:"rSquared"`
	Edges            int      `json:"edges"`
	RealEdges        int      `json:"realEdges"`
	Beta             float64  `json:"beta"`
}

// optional is a number, or else an empty cell and null.
type optional struct{ value *float64 }

func (o optional) MarshalJSON() ([]byte, error) { return json.Marshal(o.value) }

func (o optional) String() string {
	if o.value == nil {
		return ""
	}
	return strconv.FormatFloat(*o.value, 'g', -1, 64)
}

// knownGame is a table with the truth behind it. benefits may be nil.
type knownGame struct {
	table    *schema.Table
	edges    []schema.Edge
	benefits []float64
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
	var rows []evaluationRow
	for _, settings := range learners {
		row, err := known.measure(c.Context, ui, settings)
		if err != nil {
			return err
		}
		if rounded := row.RSquared.value; rounded != nil && out.format == "table" {
			*rounded = math.Round(*rounded*1e6) / 1e6
		}
		rows = append(rows, row)
	}
	n, k := known.table.Players.Len(), known.table.Games.Len()
	chance := float64(len(known.edges)) / (float64(n) * float64(n-1) / 2)
	return out.print(answer{
		sentences: []string{fmt.Sprintf("%d players, %d games and %d true edges. Guessing gives an AUC of 0.5 and a precision of %.2g.", n, k, len(known.edges), chance)},
		rows:      rows,
		document: func(rows any) any {
			return struct {
				Players   int `json:"players"`
				Games     int `json:"games"`
				TrueEdges int `json:"trueEdges"`
				Rows      any `json:"rows"`
			}{n, k, len(known.edges), rows}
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
		// A setting that none of the learners has is kept, so that it is refused.
		forOthers := func(owners ...learner.Method) bool {
			return !slices.Contains(owners, method) && slices.ContainsFunc(methods, func(m learner.Method) bool { return slices.Contains(owners, m) })
		}
		s := shared
		s.Learner = method
		if forOthers(learner.Independent, learner.Homophilous) {
			s.Theta1, s.Theta2 = nil, nil
		}
		if forOthers(learner.Likelihood, learner.Glasso) {
			s.Penalty = nil
		}
		s.OneScale = s.OneScale && !forOthers(learner.Likelihood)
		if err := s.Validate(); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

func readKnownGame(c *cli.Context, ui *console) (known knownGame, err error) {
	source, err := sourceFrom(c)
	if err != nil {
		return known, err
	}
	if c.String("truth") == "" {
		return known, fault.Invalid("name the true network with --truth FILE, which has the columns source and target")
	}
	ui.progress("reading")
	if known.table, err = source.Read(c.Context); err != nil {
		return known, err
	}
	var warnings []string
	if known.edges, warnings, err = file.ReadTruth(c.String("truth"), known.table.Players); err != nil {
		return known, err
	}
	for _, warning := range slices.Concat(known.table.Warnings, warnings) {
		ui.log.Warn(warning)
	}
	if path := c.String("true-benefits"); path != "" {
		known.benefits, err = readTrueBenefits(c.Context, path, known.table)
	}
	return known, err
}

// readTrueBenefits picks the table's cells from a file that may have more, as it does when gaps were dropped.
func readTrueBenefits(ctx context.Context, path string, table *schema.Table) ([]float64, error) {
	all, err := file.Source{Path: path, Shape: schema.Shape{ActionColumn: "benefit"}}.Read(ctx)
	if err != nil {
		return nil, fmt.Errorf("--true-benefits needs the columns player, game and benefit: %w", err)
	}
	players, games := all.Players.Index(), all.Games.Index()
	benefits := make([]float64, 0, len(table.Actions))
	for _, player := range table.Players.Text {
		i, hasPlayer := players[player]
		for _, game := range table.Games.Text {
			k, hasGame := games[game]
			if !hasPlayer || !hasGame {
				return nil, fault.Invalid("%s has no benefit for player %q in game %q: it must cover the whole table", path, player, game)
			}
			benefits = append(benefits, all.Row(i)[k])
		}
	}
	return benefits, nil
}

func (known knownGame) measure(ctx context.Context, ui *console, settings learner.Settings) (row evaluationRow, err error) {
	settings.Progress = func(p learner.Progress) { ui.progress(strings.TrimSpace(string(settings.Learner) + " " + p.Stage)) }
	result, err := learner.Learn(ctx, known.table, settings)
	if err != nil {
		return row, err
	}
	name := result.Fit.Learner
	if result.Fit.Choice != "" {
		if settings.Learner == learner.Auto || settings.Learner == "" && !settings.AutoBeta {
			name = string(learner.Auto)
		}
		ui.log.Info("chose "+result.Fit.Choice, "learner", name)
	}
	for _, warning := range result.Warnings {
		ui.log.Warn(warning, "learner", name)
	}
	ui.progress(name + " ranking the pairs")
	ranking, err := evaluate.Rank(ctx, known.table.Players.Len(), known.edges, result.Score)
	if err != nil {
		return row, err
	}
	if ranking.Sampled {
		ui.log.Info("ranked the pairs of a sample of the players", "learner", name)
	}
	row = evaluationRow{
		Learner: name, AUC: ranking.AUC, AveragePrecision: ranking.AveragePrecision, PrecisionAtCount: ranking.PrecisionAtCount,
		Edges: len(result.Network.Edges), RealEdges: evaluate.TrueEdges(known.edges, result.Network.Edges), Beta: result.Fit.Beta,
	}
	if known.benefits != nil {
		rSquared, err := evaluate.RSquared(known.benefits, result.Network.Benefits)
		row.RSquared.value = &rSquared
		return row, err
	}
	return row, nil
}
