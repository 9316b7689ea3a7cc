package main

import (
	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

func storeFlag() cli.Flag {
	return &cli.StringFlag{Name: "store", EnvVars: []string{"GRAPHLEARN_STORE"}, Usage: "`URL` of the PostgreSQL database that keeps the history of runs"}
}

func runFlag() cli.Flag {
	return &cli.StringFlag{Name: "run", Usage: "a stored run's `ID`, or the beginning of it"}
}

func keepFlag() cli.Flag {
	return &cli.IntFlag{Name: "keep", Usage: "prune each network's history to its last `N` results", DefaultText: "all"}
}

func historyFlags() flagGroup { return flagGroup{"History", []cli.Flag{storeFlag(), keepFlag()}} }

func openStore(c *cli.Context) (*store.Store, error) {
	return store.Open(c.Context, c.String("store"))
}

// loadStoredRun loads the run that --run names, or else the latest of --network.
func loadStoredRun(c *cli.Context) (*schema.Network, *schema.Run, error) {
	history, err := openStore(c)
	if err != nil {
		return nil, nil, err
	}
	defer history.Close()
	var entry *store.Entry
	switch id, name := c.String("run"), c.String("network"); {
	case id != "":
		entry, err = history.Find(c.Context, id)
	case name != "":
		if entry, err = history.Latest(c.Context, name); entry == nil && err == nil {
			err = fault.Invalid("the store has no finished run of the network %q; graphlearn runs lists what it has", name)
		}
	default:
		err = fault.Invalid("name a stored run with --run ID, or the latest of a network with --network NAME")
	}
	if err != nil {
		return nil, nil, err
	}
	network, err := history.Network(c.Context, entry)
	return network, &entry.Run, err
}
