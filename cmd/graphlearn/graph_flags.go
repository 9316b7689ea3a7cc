package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// The password has no flag: other users of a machine can read a command line.
func neo4jFlags() flagGroup {
	return flagGroup{"Neo4j", []cli.Flag{
		&cli.StringFlag{Name: "neo4j", EnvVars: []string{"NEO4J_URI"}, Usage: "the server's `URI`: neo4j://HOST:7687, or neo4j+s://HOST for TLS"},
		&cli.StringFlag{Name: "neo4j-username", EnvVars: []string{"NEO4J_USERNAME"}, Usage: "log in as `USER`, with the password in NEO4J_PASSWORD or NEO4J_PASSWORD_FILE", DefaultText: "neo4j"},
		&cli.StringFlag{Name: "neo4j-database", EnvVars: []string{"NEO4J_DATABASE"}, Usage: "the database's `NAME`", DefaultText: "the user's home database"},
		&cli.StringFlag{Name: "neo4j-ca", EnvVars: []string{"NEO4J_CA"}, Usage: "trust the certificate authorities in this PEM `FILE`", DefaultText: "the system's"},
		&cli.DurationFlag{Name: "neo4j-timeout", Usage: "bear a silent server, and retry a failing one, for this `TIME`", DefaultText: "1m"},
	}}
}

func neo4jFrom(c *cli.Context) (neo4j.Config, error) {
	if c.String("neo4j") == "" {
		return neo4j.Config{}, fault.Invalid("no Neo4j address: set --neo4j or NEO4J_URI, such as neo4j://localhost:7687")
	}
	return neo4j.Config{
		URI:      c.String("neo4j"),
		Username: c.String("neo4j-username"),
		Password: os.Getenv("NEO4J_PASSWORD"),
		Database: c.String("neo4j-database"),
		CAFile:   c.String("neo4j-ca"),
		Timeout:  c.Duration("neo4j-timeout"),
	}, nil
}

// openGraph connects as neo4jFlags and labelPrefixFlag say. The caller closes the graph.
func openGraph(c *cli.Context, ui *console) (*neo4j.Graph, error) {
	config, err := neo4jFrom(c)
	if err != nil {
		return nil, err
	}
	config.Logger = ui.log
	graph, err := neo4j.Open(c.Context, config)
	if err != nil {
		return nil, err
	}
	return graph.WithLabelPrefix(c.String("label-prefix")), nil
}

func networkFlag() cli.Flag {
	return &cli.StringFlag{Name: "network", Usage: "the network's `NAME`"}
}

func labelPrefixFlag() cli.Flag {
	return &cli.StringFlag{Name: "label-prefix", Usage: "put `TEXT` before the labels Player and Network, in a database that has its own use for them"}
}

func targetFlags() flagGroup {
	return flagGroup{"Network", []cli.Flag{
		networkFlag(),
		&cli.StringFlag{Name: "node-label", Usage: "put the network on the existing nodes with this `LABEL`, and create no Player nodes"},
		&cli.StringFlag{Name: "node-key", Usage: "the `PROPERTY` of those nodes that holds the player's id"},
		&cli.StringFlag{Name: "relationship-type", Usage: "the `TYPE` of the edges", DefaultText: schema.RelationshipType},
		&cli.StringFlag{Name: "property-prefix", Usage: "start the name of each property put on a node with `TEXT`, so that networks can share nodes"},
		labelPrefixFlag(),
	}}
}

func targetFrom(c *cli.Context) (neo4j.Target, error) {
	target := neo4j.Target{
		Network:          c.String("network"),
		NodeLabel:        c.String("node-label"),
		NodeKey:          c.String("node-key"),
		RelationshipType: c.String("relationship-type"),
		PropertyPrefix:   c.String("property-prefix"),
		LabelPrefix:      c.String("label-prefix"),
	}
	// The servers can be checked before the network has a name.
	if target.Network == "" && c.Command.Name == "check" {
		target.Network = "unnamed"
	}
	// Spelling out the default must not change a run's fingerprint.
	if target.RelationshipType == schema.RelationshipType {
		target.RelationshipType = ""
	}
	return target, target.Validate()
}
