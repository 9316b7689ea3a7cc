package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/explore/verdict"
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
		run: func(c *cli.Context, ui *console) error {
			summary, err := syncFrom(c, ui, true)
			return conclude(c, ui, summary, err)
		},
	}
}

// conclude is summarize, followed in the log by the verdict on the runs that have a result.
func conclude(c *cli.Context, ui *console, summary any, err error) error {
	err = summarize(c, ui, summary, err)
	if summary == nil {
		return err
	}
	runs := slices.DeleteFunc(slices.Clone(runsOf(summary)), func(run *schema.Run) bool {
		return run.Status != schema.Done && run.Status != schema.Unchanged
	})
	if len(runs) > 0 {
		ui.progress("")
		for _, line := range verdict.OfBatch(runs).Lines() {
			ui.log.Info(line)
		}
	}
	return err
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
