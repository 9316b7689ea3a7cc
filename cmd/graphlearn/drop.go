package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/pipeline"
)

func dropCommand() command {
	return command{
		name:    "drop",
		summary: "remove a network from Neo4j",
		description: "Removes what graphlearn wrote for the network, and nothing else. Existing nodes that it enriched stay. " +
			"A network that is not there is no error. With --store it also leaves the history's views; its runs stay.",
		examples: []string{"graphlearn drop --network votes", "graphlearn drop --network shops --all"},
		groups: []flagGroup{
			{"Network", []cli.Flag{
				networkFlag(),
				labelPrefixFlag(),
				&cli.BoolFlag{Name: "all", Usage: "also remove its partitions and windows"},
				&cli.BoolFlag{Name: "json", Usage: "print what was removed on standard output as JSON, also after a failure"},
			}},
			neo4jFlags(),
			{"History", []cli.Flag{storeFlag()}},
		},
		run: runDrop,
	}
}

func runDrop(c *cli.Context, ui *console) error {
	// Without an address the pipeline itself says so, in a summary like any other failure's.
	p, err := newPipeline(c, ui, c.String("neo4j") != "")
	if err != nil {
		return err
	}
	defer p.Close()
	removal, err := p.Drop(c.Context, c.String("network"), pipeline.DropOptions{All: c.Bool("all"), LabelPrefix: c.String("label-prefix")})
	if !c.Bool("json") {
		return err
	}
	return cmp.Or(err, ui.printJSON(removal))
}
