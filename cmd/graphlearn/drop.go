package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/schema"
)

func dropCommand() command {
	return command{
		name:    "drop",
		summary: "remove a network from Neo4j",
		description: "Removes what graphlearn wrote for the network, and nothing else. Existing nodes\n" +
			"that it enriched stay. A network that is not there is no error.\n" +
			"With --store it also leaves the history's views; its runs stay.",
		examples: []string{"graphlearn drop --network votes"},
		groups: []flagGroup{
			{"Network", []cli.Flag{
				networkFlag(),
				&cli.BoolFlag{Name: "json", Usage: "print what was removed on standard output, as JSON"},
			}},
			neo4jFlags(),
			{"History", []cli.Flag{storeFlag()}},
		},
		run: runDrop,
	}
}

type dropSummary struct {
	Network string         `json:"network"`
	Status  schema.Status  `json:"status"`
	Changes schema.Changes `json:"changes"`
}

func runDrop(c *cli.Context, ui *console) error {
	summary := dropSummary{Network: c.String("network"), Status: schema.Done}
	if err := (neo4j.Target{Network: summary.Network}).Validate(); err != nil {
		return err
	}
	graph, err := openGraph(c, ui)
	if err != nil {
		return err
	}
	defer graph.Close(c.Context)

	ui.progress("dropping")
	outcome, err := graph.Drop(c.Context, summary.Network)
	ui.progress("")
	switch {
	// So that a scheduler may repeat a drop.
	case errors.Is(err, neo4j.ErrNotFound):
		summary.Status = schema.Unchanged
		ui.log.Warn("nothing to drop: " + err.Error())
	case err != nil:
		return err
	default:
		summary.Changes = outcome.Changes
		ui.log.Info("dropped", "network", summary.Network, "players", outcome.Changes.Players.Removed, "edges", outcome.Changes.Edges.Removed)
	}
	if err := dropFromViews(c, summary.Network); err != nil {
		return err
	}
	if c.Bool("json") {
		return ui.printJSON(summary)
	}
	return nil
}
