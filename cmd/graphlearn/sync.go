package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
)

func syncCommand() command {
	return command{
		name:    "sync",
		summary: "learn a network and publish it to Neo4j",
		description: "A sync writes only the difference to the graph. If table and settings are as last time, " +
			"it neither solves nor writes.",
		examples: []string{
			"graphlearn sync --table public.actions --network votes",
			"graphlearn sync --table sales --partition-by region --network shops --dry-run",
		},
		groups: append(jobFlags(), neo4jFlags(), targetFlags(), historyFlags(), outputFlags(), safetyFlags(dryRunFlag())),
		run:    func(c *cli.Context, ui *console) error { return runSync(c, ui, true) },
	}
}

func runSync(c *cli.Context, ui *console, publishing bool) error {
	summary, err := syncFrom(c, ui, publishing)
	return summarize(c, ui, summary, err)
}

// syncFrom returns a *schema.Run or a *schema.Batch, or nil if it got to neither.
func syncFrom(c *cli.Context, ui *console, publishing bool) (any, error) {
	job, split, err := jobFrom(c)
	if err := cmp.Or(err, checkMetricsFile(c)); err != nil {
		return nil, err
	}
	p, err := newPipeline(c, ui, publishing)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	if split != (pipeline.Split{}) {
		return p.SyncBatch(c.Context, job, split)
	}
	result, err := p.Sync(c.Context, job)
	return result.Run, err
}

// runsOf lists the runs in what syncFrom returns.
func runsOf(summary any) []*schema.Run {
	if batch, ok := summary.(*schema.Batch); ok {
		return batch.Runs
	}
	return []*schema.Run{summary.(*schema.Run)}
}
