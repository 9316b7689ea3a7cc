package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

func targetCommand() command {
	return command{
		name:    "target",
		summary: "find the incentives that raise payoffs most, or the ties that even them out",
		description: "With --budget it finds the change in benefits that raises total payoff most, and compares it with equal spending. " +
			"With --goal equality it finds the new ties that most reduce the Gini coefficient of payoffs while the game stays stable. " + predictionCaveat,
		examples: []string{
			"graphlearn target --result result --budget 10",
			"graphlearn target --network us-income --goal equality --ties 5 --format json",
		},
		groups: slices.Concat(learnedFlags(), []flagGroup{{"Goal", []cli.Flag{
			&cli.StringFlag{Name: "goal", Value: "payoff", Usage: "the `GOAL`: payoff, which needs --budget, or equality, which needs --ties"},
			&cli.Float64Flag{Name: "budget", Usage: "the squares of the changes in benefits may sum to `C`"},
			&cli.IntFlag{Name: "ties", Usage: "add at most `M` new ties"},
			&cli.Float64Flag{Name: "tie-weight", DefaultText: "the network's mean weight", Usage: "the `WEIGHT` of each new tie"},
		}}, predictionFlags(), answerFlags()}),
		run: runTarget,
	}
}

func runTarget(c *cli.Context, ui *console) error {
	pursue, err := goalFrom(c)
	if err != nil {
		return err
	}
	q, err := questionFrom(c, ui)
	if err != nil {
		return err
	}
	a, err := pursue(c, q)
	if err != nil {
		return err
	}
	return q.print(a)
}

func goalFrom(c *cli.Context) (func(*cli.Context, question) (answer, error), error) {
	switch goal := c.String("goal"); {
	case goal != "payoff" && goal != "equality":
		return nil, fault.Invalid("--goal is %q, but must be payoff or equality", goal)
	case goal == "payoff" && (c.IsSet("ties") || c.IsSet("tie-weight")):
		return nil, fault.Invalid("--ties and --tie-weight need --goal equality")
	case goal == "payoff" && !c.IsSet("budget"):
		return nil, fault.Invalid("give --budget C to raise total payoff, or --goal equality --ties M to even payoffs out")
	case goal == "payoff":
		return raisePayoff, nil
	case c.IsSet("budget"):
		return nil, fault.Invalid("--goal equality adds ties and spends no --budget; leave one of the two out")
	case !c.IsSet("ties"):
		return nil, fault.Invalid("--goal equality needs --ties M, the number of new ties")
	case c.IsSet("tie-weight") && c.Float64("tie-weight") == 0:
		return nil, fault.Invalid("--tie-weight is 0, which is no tie: give a weight above 0, or below 0 for a tie of the other sign")
	}
	return evenPayoffs, nil
}

type incentiveRow struct {
	Player        string  `json:"player"`
	BenefitChange float64 `json:"benefitChange"`
	BudgetShare   float64 `json:"budgetShare"`
	ActionBefore  float64 `json:"actionBefore"`
	ActionAfter   float64 `json:"actionAfter"`
	PayoffBefore  float64 `json:"payoffBefore"`
	PayoffAfter   float64 `json:"payoffAfter"`
}

func raisePayoff(c *cli.Context, q question) (answer, error) {
	budget := c.Float64("budget")
	s, err := analysis.TargetBudget(c.Context, q.network, budget, q.options)
	if err != nil {
		return answer{}, err
	}
	var rows []incentiveRow
	for _, i := range largestFirst(len(s.Changes), func(i int) float64 { return math.Abs(s.Changes[i]) }) {
		share := 0.0
		if budget > 0 {
			share = s.Changes[i] * s.Changes[i] / budget
		}
		rows = append(rows, incentiveRow{q.network.Players.Text[i], s.Changes[i], share,
			s.Before.MeanActions[i], s.After.MeanActions[i], s.Before.Payoffs[i], s.After.Payoffs[i]})
	}
	summary := q.summary(s.Prediction, s.Warnings)
	return answer{
		sentences: summary.sentences(fmt.Sprintf("A budget of %g raises total payoff by %.6g. Spent equally it would raise it by %.6g.", budget, s.Gain, s.EqualGain)),
		rows:      rows,
		document: func(rows any) any {
			return struct {
				predictionSummary
				Budget    float64 `json:"budget"`
				Gain      float64 `json:"gain"`
				EqualGain float64 `json:"equalGain"`
				Rows      any     `json:"rows"`
			}{summary, budget, s.Gain, s.EqualGain, rows}
		},
	}, nil
}

type newTieRow struct {
	Source     string  `json:"source"`
	Target     string  `json:"target"`
	Weight     float64 `json:"weight"`
	Gini       float64 `json:"gini"`
	GiniChange float64 `json:"giniChange"`
}

func evenPayoffs(c *cli.Context, q question) (answer, error) {
	q.ui.progress("searching for ties")
	m, err := analysis.TargetEquality(c.Context, q.network, c.Int("ties"), c.Float64("tie-weight"), q.options)
	if err != nil {
		return answer{}, err
	}
	rows, gini := make([]newTieRow, len(m.Ties)), m.Before.Gini
	for at, tie := range m.Ties {
		rows[at], gini = newTieRow{tie.Source, tie.Target, tie.Weight, tie.Gini, tie.Gini - gini}, tie.Gini
	}
	method := "There are too many sets of ties to try them all: these were chosen one by one, and a better set may exist."
	if m.Optimal {
		method = "Every set of ties was tried, and this is the best."
	}
	summary := q.summary(m.Prediction, m.Warnings)
	return answer{sentences: summary.sentences(method), rows: rows, document: func(rows any) any {
		return struct {
			predictionSummary
			Optimal bool `json:"optimal"`
			Rows    any  `json:"rows"`
		}{summary, m.Optimal, rows}
	}}, nil
}
