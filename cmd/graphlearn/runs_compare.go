package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/storage/store"
)

func compareRuns(c *cli.Context, ui *console, history *store.Store) error {
	comparison, err := history.Compare(c.Context, c.String("run"), c.String("compare"))
	if err != nil {
		return err
	}
	if c.Bool("json") {
		return ui.printJSON(comparison)
	}
	from, to := comparison.From, comparison.To
	short := func(x float64) string { return fmt.Sprintf("%.4g", x) }
	facts := [][]any{
		{"run", from.ID, to.ID},
		{"network", from.Network, to.Network},
		{"players", from.Players, to.Players},
		{"games", from.Games, to.Games},
		{"edges", from.Edges, to.Edges},
		{"expected precision", share(from.ExpectedPrecision), share(to.ExpectedPrecision)},
		{"expected recall", share(from.ExpectedRecall), share(to.ExpectedRecall)},
		{"learner", from.Learner, to.Learner},
		{"beta", short(from.Beta), short(to.Beta)},
		{"theta1", short(from.Theta1), short(to.Theta1)},
		{"theta2", short(from.Theta2), short(to.Theta2)},
		{"spectral radius", short(from.SpectralRadius), short(to.SpectralRadius)},
		{"warnings", len(from.Warnings), len(to.Warnings)},
	}
	for _, setting := range comparison.Settings {
		facts = append(facts, []any{"setting " + setting.Name, cmp.Or(setting.From, "default"), cmp.Or(setting.To, "default")})
	}
	players, edges := comparison.Changes.Players, comparison.Changes.Edges
	counts := [][]any{{"players", players.Added, players.Changed, players.Removed}, {"edges", edges.Added, edges.Changed, edges.Removed}}
	var moves [][]any
	for _, move := range comparison.Largest {
		moves = append(moves, []any{move.Source, move.Target, short(move.From), short(move.To), share(move.FromProbability) + " to " + share(move.ToProbability)})
	}

	err = ui.printRows("\tFROM\tTO", facts)
	fmt.Fprintln(ui.stdout)
	err = cmp.Or(err, ui.printRows("\tADDED\tCHANGED\tREMOVED", counts))
	fmt.Fprintf(ui.stdout, "\nThe networks share %.1f%% of their weight.\n", 100*comparison.Overlap)
	if len(moves) > 0 {
		fmt.Fprintln(ui.stdout, "The weights that moved most:")
	}
	return cmp.Or(err, ui.printRows("SOURCE\tTARGET\tFROM\tTO\tPROBABILITY", moves))
}
