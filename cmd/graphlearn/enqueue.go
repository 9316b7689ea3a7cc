package main

import (
	"github.com/urfave/cli/v2"
)

func enqueueCommand() command {
	return command{
		name:    "enqueue",
		summary: "read a source once, and queue its networks for workers",
		description: "Each partition's table is copied to the store, so workers need no access to the source. " +
			"Neo4j is needed only for --drop-absent and relationship:TYPE. Follow the batch with graphlearn runs --batch ID --wait.",
		examples: []string{"graphlearn enqueue --table sales --partition-by region --network shops"},
		groups:   append(jobFlags(), targetFlags(), historyFlags(), neo4jFlags(), flagGroup{"Output", []cli.Flag{jsonFlag()}}, safetyFlags()),
		run: func(c *cli.Context, ui *console) error {
			summary, err := enqueueFrom(c, ui)
			return summarize(c, ui, summary, err)
		},
	}
}

func enqueueFrom(c *cli.Context, ui *console) (any, error) {
	job, split, err := jobFrom(c)
	if err != nil {
		return nil, err
	}
	p, err := newPipeline(c, ui, split.DropAbsent)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.Enqueue(c.Context, job, split)
}
