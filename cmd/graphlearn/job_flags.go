package main

import (
	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/pipeline"
)

// jobFlags are the groups that say what to learn from what.
func jobFlags() []flagGroup {
	learning := learnerFlags()
	learning.flags = append(learning.flags,
		&cli.IntFlag{Name: "clusters", Usage: "find `K` communities by spectral clustering", DefaultText: "as many as Louvain's method finds"})
	return []flagGroup{sourceFlags(), shapeFlags(), tieFlags(), learning, splitFlags()}
}

func splitFlags() flagGroup {
	return flagGroup{"Many networks", []cli.Flag{
		&cli.StringFlag{Name: "partition-by", Usage: "learn a network, named NAME/value, for each value of this `COLUMN`"},
		&cli.IntFlag{Name: "window", Usage: "learn a network, named NAME@lastGame, for each rolling window of `W` games"},
		&cli.IntFlag{Name: "step", Usage: "move the window by `S` games", DefaultText: "its length"},
		&cli.BoolFlag{Name: "drop-absent", Usage: "remove the networks whose partition or window has left the source"},
	}}
}

func safetyFlags(more ...cli.Flag) flagGroup {
	return flagGroup{"Safety", append(more,
		&cli.BoolFlag{Name: "force", Usage: "go ahead even if nothing has changed, or if more than half of the players or networks would be removed"},
		&cli.BoolFlag{Name: "allow-unconverged", Usage: "accept a solve that ran out of iterations"},
	)}
}

func dryRunFlag() cli.Flag {
	return &cli.BoolFlag{Name: "dry-run", Usage: "show what would be added, changed and removed, and write nothing"}
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print the summary on standard output as JSON, also after a failure"}
}

func outputFlags() flagGroup {
	return flagGroup{"Output", []cli.Flag{
		&cli.StringFlag{Name: "out", Usage: "write edges.csv, benefits.csv, players.csv and run.json to this `DIR`"},
		&cli.BoolFlag{Name: "scores", Usage: "also write scores.csv, which ranks every pair"},
		&cli.BoolFlag{Name: "graphml", Usage: "also write the network as GraphML, for Gephi"},
		jsonFlag(),
		&cli.StringFlag{Name: "metrics", Usage: "write the outcome to this `FILE` for Prometheus' textfile collector"},
	}}
}

// jobFrom reads whichever of the flags above the command has, and those of the target and the history.
func jobFrom(c *cli.Context) (job pipeline.Job, split pipeline.Split, err error) {
	job = pipeline.Job{
		Clusters:         c.Int("clusters"),
		Target:           neo4j.Target{Network: c.String("network")},
		Out:              pipeline.Folder{Path: c.String("out"), Scores: c.Bool("scores"), GraphML: c.Bool("graphml")},
		Keep:             c.Int("keep"),
		DryRun:           c.Bool("dry-run"),
		Force:            c.Bool("force"),
		AllowUnconverged: c.Bool("allow-unconverged"),
	}
	split = pipeline.Split{PartitionBy: c.String("partition-by"), Window: c.Int("window"), Step: c.Int("step"), DropAbsent: c.Bool("drop-absent")}
	// To the library 0 means unset, which is not what someone who types it wants.
	for _, name := range []string{"clusters", "keep", "window", "step"} {
		if c.IsSet(name) && c.Int(name) < 1 {
			return job, split, fault.Invalid("--%s is %d, but must be at least 1", name, c.Int(name))
		}
	}
	if job.Source, err = sourceFrom(c); err != nil {
		return job, split, err
	}
	if job.Settings, err = learnerFrom(c); err != nil {
		return job, split, err
	}
	if job.KnownTies, job.PossibleTies, err = givenTiesFrom(c); err != nil {
		return job, split, err
	}
	if c.Command.Name != "learn" {
		job.Target, err = targetFrom(c)
		if split.Window > 0 && readsRelationships(job) {
			// Windows cannot share nodes, so here the two flags only say where the ties are.
			job.Target.NodeLabel, job.Target.NodeKey = "", ""
		}
	} else if job.Target.Network == "" && c.String("store") != "" {
		err = fault.Invalid("the history (--store or GRAPHLEARN_STORE) keeps runs by name: add --network NAME, or --store '' to record nothing")
	}
	return job, split, err
}

// newPipeline makes a pipeline on the --store, if there is one, and on Neo4j if publishing.
func newPipeline(c *cli.Context, ui *console, publishing bool) (*pipeline.Pipeline, error) {
	config := pipeline.Config{Store: c.String("store"), Logger: ui.log, Progress: ui.progress}
	if publishing {
		connection, err := neo4jFrom(c)
		if err != nil {
			return nil, err
		}
		connection.Logger = ui.log
		config.Neo4j = &connection
	}
	return pipeline.New(config), nil
}
