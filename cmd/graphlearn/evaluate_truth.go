package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// knownGame is a table with the truth behind it.
type knownGame struct {
	table *schema.Table
	edges []schema.Edge
	// benefits is nil, or has a value for each of the table's actions or events.
	benefits []float64
}

// unknown returns a copy of the edges without the known ties.
func (known knownGame) unknown(edges []schema.Edge) []schema.Edge {
	return slices.DeleteFunc(slices.Clone(edges), func(e schema.Edge) bool { return hasPair(known.table.KnownTies, e) })
}

func hasPair(sorted []schema.Edge, pair schema.Edge) bool {
	_, found := slices.BinarySearchFunc(sorted, pair, schema.Edge.Compare)
	return found
}

func readKnownGame(c *cli.Context, ui *console) (known knownGame, err error) {
	source, err := sourceFrom(c)
	if err != nil {
		return known, err
	}
	if c.String("truth") == "" {
		return known, fault.Invalid("name the true network with --truth FILE, which has the columns source and target, or with table:NAME or relationship:TYPE")
	}
	if _, _, err := givenTiesFrom(c); err != nil {
		return known, err
	}
	ui.progress("reading")
	if known.table, err = source.Read(c.Context); err != nil {
		return known, err
	}
	players := known.table.Players
	var warnings []string
	if namesServer(c.String("truth")) {
		known.edges, err = loadTies(c, ui, "truth", players)
	} else {
		known.edges, warnings, err = file.ReadTruth(c.String("truth"), players)
	}
	for _, warning := range slices.Concat(known.table.Warnings, warnings) {
		ui.log.Warn(warning)
	}
	if err == nil && c.String("known-ties") != "" {
		known.table.KnownTies, err = loadTies(c, ui, "known-ties", players)
	}
	if err == nil && c.String("possible-ties") != "" {
		known.table.PossibleTies, err = loadTies(c, ui, "possible-ties", players)
	}
	if path := c.String("true-benefits"); err == nil && path != "" {
		known.benefits, err = readTrueBenefits(c.Context, ui, path, known.table)
	}
	return known, err
}

// readTrueBenefits picks the table's cells from a file that may have more, as it does when gaps were dropped.
func readTrueBenefits(ctx context.Context, ui *console, path string, table *schema.Table) ([]float64, error) {
	shape := schema.Shape{ActionColumn: "benefit"}
	if table.Events != nil {
		shape.Layout = schema.LayoutEvents
	}
	all, err := file.Source{Path: path, Shape: shape}.Read(ctx)
	if err != nil {
		return nil, fmt.Errorf("--true-benefits needs the columns player, game and benefit: %w", err)
	}
	if table.Events != nil {
		for _, warning := range all.Warnings {
			ui.log.Warn("--true-benefits: " + warning)
		}
		return benefitsOfEvents(all, table), nil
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

// benefitsOfEvents picks a log's cells from a log of benefits, in which a cell without a row is 0.
func benefitsOfEvents(all, table *schema.Table) []float64 {
	players, games := all.Players.Index(), all.Games.Index()
	benefits := make([]float64, len(table.Events.Values))
	for i, player := range table.Players.Text {
		row, hasPlayer := players[player]
		if !hasPlayer {
			continue
		}
		trueGames, values := all.Events.Row(row)
		for cell := table.Events.Starts[i]; cell < table.Events.Starts[i+1]; cell++ {
			game, hasGame := games[table.Games.Text[table.Events.Games[cell]]]
			if at, found := slices.BinarySearch(trueGames, int32(game)); hasGame && found {
				benefits[cell] = values[at]
			}
		}
	}
	return benefits
}
