package main

import (
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

func whatifCommand() command {
	output := answerFlags()
	output.flags = append(output.flags, &cli.BoolFlag{Name: "by-game", Usage: "print a row for each player and game, in place of each player's mean"})
	return command{
		name:    "whatif",
		summary: "predict who moves when benefits, players or ties change",
		description: "Solves the learned game before and after the changes, and lists the players from the one who moves most. " +
			"With no change it gives back the observed actions, as far as the learner fitted them. " + predictionCaveat,
		examples: []string{
			"graphlearn whatif --result result --add-benefit Iowa=1",
			`graphlearn whatif --network us-income --remove-player Ohio --add-tie "Iowa,New York,0.1" --format csv`,
		},
		groups: slices.Concat(learnedFlags(), []flagGroup{scenarioFlags(), predictionFlags(), output}),
		run:    runWhatif,
	}
}

func runWhatif(c *cli.Context, ui *console) error {
	scenario, err := scenarioFrom(c)
	if err != nil {
		return err
	}
	q, err := questionFrom(c, ui)
	if err != nil {
		return err
	}
	if c.Bool("by-game") && q.network.EventBenefits != nil && q.network.Games.Len() > 1 {
		return fault.Invalid("--by-game would print every player in each of the log's %d games: pick one with --game, such as --game %q", q.network.Games.Len(), q.network.Games.Text[0])
	}
	prediction, err := analysis.WhatIf(c.Context, q.network, scenario, q.options)
	if err != nil {
		return err
	}
	var warnings []string
	if q.network.Beta == 0 && len(scenario.AddTies) > 0 {
		warnings = append(warnings, "beta is 0, so no tie changes what anyone does")
	}
	movement := func(i int) float64 { return prediction.Movement[i] }
	if math.IsNaN(prediction.After.TotalPayoff) {
		warnings = append(warnings, "the new payoffs need each player's games, and a graph does not keep those of an event log: "+readFromFolder)
		movement = func(i int) float64 {
			return math.Abs(prediction.After.MeanActions[i] - prediction.Before.MeanActions[i])
		}
	}
	summary := q.summary(*prediction, warnings)
	order := largestFirst(len(prediction.Movement), movement)
	a := answer{sentences: summary.sentences(), document: func(rows any) any {
		return struct {
			predictionSummary
			Rows any `json:"rows"`
		}{summary, rows}
	}}
	if c.Bool("by-game") {
		a.rows = actionRows(q.network, prediction, order)
	} else {
		a.rows = moverRows(q.network, prediction, order)
	}
	return q.print(a)
}

type moverRow struct {
	Player       string   `json:"player"`
	ActionBefore float64  `json:"actionBefore"`
	ActionAfter  float64  `json:"actionAfter"`
	ActionChange float64  `json:"actionChange"`
	Movement     optional `json:"movement"`
	PayoffBefore float64  `json:"payoffBefore"`
	PayoffAfter  optional `json:"payoffAfter"`
}

func moverRows(network *schema.Network, p *analysis.Prediction, order []int) []moverRow {
	rows := make([]moverRow, len(order))
	for at, i := range order {
		before, after := p.Before.MeanActions[i], p.After.MeanActions[i]
		rows[at] = moverRow{network.Players.Text[i], before, after, after - before, optional(p.Movement[i]), p.Before.Payoffs[i], optional(p.After.Payoffs[i])}
	}
	return rows
}

type actionRow struct {
	Player       string  `json:"player"`
	Game         string  `json:"game"`
	ActionBefore float64 `json:"actionBefore"`
	ActionAfter  float64 `json:"actionAfter"`
	ActionChange float64 `json:"actionChange"`
}

func actionRows(network *schema.Network, p *analysis.Prediction, order []int) []actionRow {
	k := network.Games.Len()
	rows := make([]actionRow, 0, len(order)*k)
	for _, i := range order {
		for game, id := range network.Games.Text {
			before, after := p.Before.Actions[i*k+game], p.After.Actions[i*k+game]
			rows = append(rows, actionRow{network.Players.Text[i], id, before, after, after - before})
		}
	}
	return rows
}
