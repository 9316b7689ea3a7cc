package main

import (
	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// learnedFlags say where whatif, target and report find their network.
func learnedFlags() []flagGroup {
	return []flagGroup{{"Learned network (a result folder, else a stored run, else Neo4j)", []cli.Flag{
		&cli.StringFlag{Name: "result", Usage: "read the `DIR` that --out wrote"},
		storeFlag(),
		runFlag(),
		networkFlag(),
		labelPrefixFlag(),
	}}, neo4jFlags()}
}

func loadLearned(c *cli.Context, ui *console) (network *schema.Network, run *schema.Run, err error) {
	ui.progress("reading the network")
	var from string
	switch {
	case c.String("result") != "" && c.String("run") != "":
		err = fault.Invalid("--result and --run each name a network; give one")
	case c.String("result") != "":
		from = c.String("result")
		network, run, err = file.ReadResult(from)
	case c.String("store") != "" || c.String("run") != "":
		from = "the store"
		network, run, err = loadStoredRun(c)
	case c.String("network") == "":
		err = fault.Invalid("name a learned network: --result DIR, --store URL with --run ID or --network NAME, or --network NAME in Neo4j")
	default:
		from = "Neo4j"
		network, run, err = loadPublished(c, ui)
	}
	if err != nil {
		return nil, nil, err
	}
	if network.Players.Len() == 0 || network.Games.Len() == 0 {
		return nil, nil, fault.Invalid("the network in %s has no players or no games; learn it again", from)
	}
	ui.log.Info("read the network", "from", from, "run", run.ID, "players", network.Players.Len(), "edges", len(network.Edges))
	return network, run, nil
}

func loadPublished(c *cli.Context, ui *console) (*schema.Network, *schema.Run, error) {
	graph, err := openGraph(c, ui)
	if err != nil {
		return nil, nil, err
	}
	defer graph.Close(c.Context)
	return graph.Read(c.Context, c.String("network"))
}
