package main

import (
	"slices"
	_ "time/tzdata" // CRON_TZ must work in an image that has no zone files.

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/pipeline"
)

func workerCommand() command {
	own := flagGroup{"Worker", []cli.Flag{
		storeFlag(),
		&cli.IntFlag{Name: "concurrency", Value: 1, Usage: "work on `N` jobs at once, each on --threads cores"},
		&cli.DurationFlag{Name: "job-timeout", DefaultText: "30m", Usage: "end an attempt after this `TIME`; a dead worker's job is rescued soon after it"},
		&cli.BoolFlag{Name: "until-empty", Usage: "stop once no job is waiting, running or due for a retry"},
		&cli.StringFlag{Name: "schedule", Usage: "also enqueue at these `TIMES`: five cron fields in UTC, @hourly, @daily or \"@every 30m\""},
	}}
	return command{
		name:    "worker",
		summary: "learn and publish queued networks",
		description: "Run as many workers as you like, on any machines that reach the store and Neo4j. A job brings its own table and " +
			"settings: the flags from Source on, apart from --threads, say only what --schedule enqueues.",
		examples: []string{
			"graphlearn worker --concurrency 4 --threads 1",
			`graphlearn worker --schedule "0 3 * * *" --table sales --partition-by region --network shops`,
		},
		groups: slices.Concat([]flagGroup{own, neo4jFlags()}, jobFlags(), []flagGroup{targetFlags(), {"History", []cli.Flag{keepFlag()}}, safetyFlags()}),
		run:    runWorker,
	}
}

func runWorker(c *cli.Context, ui *console) error {
	options := pipeline.WorkOptions{
		Concurrency: c.Int("concurrency"),
		Threads:     c.Int("threads"),
		JobTimeout:  c.Duration("job-timeout"),
		UntilEmpty:  c.Bool("until-empty"),
	}
	if times := c.String("schedule"); times != "" {
		if c.String("file") == "-" {
			return fault.Invalid("--schedule reads its source again and again, so it cannot be standard input")
		}
		job, split, err := jobFrom(c)
		if err != nil {
			return err
		}
		options.Schedule = &pipeline.Schedule{Times: times, Job: job, Split: split}
	} else if c.IsSet("table") || c.IsSet("query") || c.IsSet("file") || c.IsSet("network") {
		ui.log.Info("without --schedule a worker reads no source: it takes all jobs in the queue, with the settings they were enqueued with")
	}
	p, err := newPipeline(c, ui, true)
	if err != nil {
		return err
	}
	defer p.Close()
	return p.Work(c.Context, options)
}
