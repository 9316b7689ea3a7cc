package main

import "github.com/urfave/cli/v2"

func learnCommand() command {
	history := historyFlags()
	history.flags = append(history.flags, &cli.StringFlag{Name: "network", Usage: "the network's `NAME` in the history and the summary"})
	graph := neo4jFlags()
	graph.title, graph.flags = "Neo4j, only to read ties from", append(graph.flags, tieNodeFlags()...)
	return command{
		name:    "learn",
		summary: "learn a network and write it to a folder",
		examples: []string{
			"graphlearn learn --file actions.csv --out result/",
			"graphlearn learn --table actions --window 24 --step 6 --out windows/",
		},
		groups: append(jobFlags(), outputFlags(), history, graph, safetyFlags()),
		run: func(c *cli.Context, ui *console) error {
			summary, err := syncFrom(c, ui, false)
			if err == nil && c.String("out") == "" && c.String("store") == "" && !c.Bool("json") {
				ui.log.Warn("the network was not kept: add --out DIR to write it")
			}
			return conclude(c, ui, summary, err)
		},
	}
}
