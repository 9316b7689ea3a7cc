package main

import (
	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/pipeline"
)

func publishCommand() command {
	return command{
		name:    "publish",
		summary: "put a stored run in Neo4j again, as a retry or a rollback",
		description: "The run gets the name and the labels that it was learned for. " +
			"The next sync replaces it, unless it finds that run's table and settings.",
		examples: []string{"graphlearn publish --run 3f2a9c1e"},
		groups: []flagGroup{
			{"History", []cli.Flag{storeFlag(), runFlag()}},
			neo4jFlags(),
			{"Output", []cli.Flag{jsonFlag()}},
			safetyFlags(dryRunFlag()),
		},
		run: func(c *cli.Context, ui *console) error {
			summary, err := publishFrom(c, ui)
			return conclude(c, ui, summary, err)
		},
	}
}

func publishFrom(c *cli.Context, ui *console) (any, error) {
	if c.String("run") == "" {
		return nil, fault.Invalid("name the run with --run ID; graphlearn runs lists them")
	}
	p, err := newPipeline(c, ui, true)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	result, err := p.Publish(c.Context, c.String("run"), pipeline.PublishOptions{
		DryRun: c.Bool("dry-run"), Force: c.Bool("force"), AllowUnconverged: c.Bool("allow-unconverged"),
	})
	return result.Run, err
}
