package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	predictionCaveat = "These are the model's predictions, not causal findings."
	readFromFolder   = "learn it with --out DIR, and give --result DIR"
)

func predictionFlags() flagGroup {
	return flagGroup{"Prediction", []cli.Flag{
		&cli.StringFlag{Name: "game", Usage: "predict only the game with this `ID`; otherwise figures are means over all games"},
		&cli.IntFlag{Name: "threads", Usage: "use at most `N` cores; the result is the same", DefaultText: "all"},
	}}
}

// question is what whatif and target start from.
type question struct {
	printer
	network *schema.Network
	run     *schema.Run
	options analysis.Options
}

func questionFrom(c *cli.Context, ui *console) (q question, err error) {
	if q.printer, err = printerFrom(c, ui); err != nil {
		return q, err
	}
	if q.options.Threads = c.Int("threads"); q.options.Threads < 0 {
		return q, fault.Invalid("--threads is %d, but must be positive, or 0 for all cores", q.options.Threads)
	}
	if q.network, q.run, err = loadLearned(c, ui); err != nil {
		return q, err
	}
	if c.IsSet("game") {
		q.network, err = onlyGame(q.network, c.String("game"))
	}
	ui.progress("solving the game")
	return q, err
}

func onlyGame(network *schema.Network, id string) (*schema.Network, error) {
	games := network.Games.Text
	at := slices.Index(games, id)
	if at < 0 {
		return nil, fault.Invalid("the network has no game %q; its %d games run from %q to %q", id, len(games), games[0], games[len(games)-1])
	}
	one := *network
	one.Games.Text, one.PlayerMeasures, one.TopGames = games[at:at+1], nil, nil
	if cells := network.EventBenefits; cells != nil {
		if len(cells.Values) == 0 {
			return nil, fault.Invalid("--game needs each player's games, and a graph does not keep those of an event log: %s", readFromFolder)
		}
		one.EventBenefits = cellsOfGame(cells, int32(at))
		return &one, nil
	}
	one.Benefits = make([]float64, network.Players.Len())
	for i := range one.Benefits {
		one.Benefits[i] = network.Benefits[i*len(games)+at]
	}
	return &one, nil
}

func cellsOfGame(cells *schema.Cells, game int32) *schema.Cells {
	one := &schema.Cells{Starts: make([]int, len(cells.Starts))}
	for i := range len(cells.Starts) - 1 {
		games, values := cells.Row(i)
		if at, found := slices.BinarySearch(games, game); found {
			one.Games, one.Values = append(one.Games, 0), append(one.Values, values[at])
		}
		one.Starts[i+1] = len(one.Games)
	}
	return one
}

// totals are those of an equilibrium. The payoffs after a change to a log in Neo4j may be unknown.
type totals struct {
	TotalAction    optional `json:"totalAction"`
	TotalPayoff    optional `json:"totalPayoff"`
	Gini           optional `json:"gini"`
	SpectralRadius optional `json:"spectralRadius"`
}

func totalsOf(e analysis.Equilibrium) totals {
	return totals{optional(e.TotalAction), optional(e.TotalPayoff), optional(e.Gini), optional(e.SpectralRadius)}
}

// predictionSummary starts the JSON of whatif and target.
type predictionSummary struct {
	Network  string   `json:"network,omitempty"`
	RunID    string   `json:"runId"`
	Before   totals   `json:"before"`
	After    totals   `json:"after"`
	Warnings []string `json:"warnings"`
}

// summary also logs the warnings. Those of the run come first: a prediction is no better than its network.
func (q question) summary(p analysis.Prediction, warnings []string) predictionSummary {
	all := []string{}
	for _, warning := range q.run.Warnings {
		all = append(all, "when the network was learned: "+warning)
	}
	all = append(append(all, caveats(q.network, q.run)...), warnings...)
	for _, warning := range all {
		q.ui.log.Warn(warning)
	}
	return predictionSummary{q.run.Network, q.run.ID, totalsOf(p.Before), totalsOf(p.After), all}
}

// sentences say how the totals change.
func (s predictionSummary) sentences(more ...string) []string {
	line := func(name string, before, after optional) string {
		if !after.known() {
			return fmt.Sprintf("%-16s %.6g -> unknown", name, before)
		}
		if before == after {
			return fmt.Sprintf("%-16s %.6g (no change)", name, before)
		}
		return fmt.Sprintf("%-16s %.6g -> %.6g (%+.4g)", name, before, after, after-before)
	}
	return slices.Concat(more, []string{
		line("Total action", s.Before.TotalAction, s.After.TotalAction),
		line("Total payoff", s.Before.TotalPayoff, s.After.TotalPayoff),
		line("Gini of payoffs", s.Before.Gini, s.After.Gini),
		line("Spectral radius", s.Before.SpectralRadius, s.After.SpectralRadius),
		predictionCaveat,
	})
}

// largestFirst lists the positions of n things by falling size, equal ones in order.
func largestFirst(n int, size func(i int) float64) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(size(b), size(a)), a-b) })
	return order
}
