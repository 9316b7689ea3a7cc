package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/ties"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
)

// A SOURCE that begins with neither of these is a file.
const (
	tablePrefix        = "table:"
	relationshipPrefix = "relationship:"
)

func tieFlags() flagGroup {
	return flagGroup{"Given ties", []cli.Flag{
		&cli.StringFlag{Name: "known-ties", Usage: "find the ties missing from this `SOURCE`: a file of source,target, table:NAME or relationship:TYPE"},
		&cli.StringFlag{Name: "possible-ties", Usage: "learn only on the pairs in this `SOURCE`"},
	}}
}

// tieNodeFlags are for the commands that can read relationships, but publish nothing.
func tieNodeFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "node-label", Usage: "read relationship:TYPE between the nodes with this `LABEL`"},
		&cli.StringFlag{Name: "node-key", Usage: "the `PROPERTY` of those nodes that holds the player's id"},
	}
}

// namesServer reports whether a SOURCE is in PostgreSQL or Neo4j.
func namesServer(source string) bool {
	return strings.HasPrefix(source, tablePrefix) || strings.HasPrefix(source, relationshipPrefix)
}

// tieSourceFrom returns nil if the flag is not given.
func tieSourceFrom(c *cli.Context, flag string) (pipeline.TieSource, error) {
	source := c.String(flag)
	if table, ok := strings.CutPrefix(source, tablePrefix); ok {
		if table == "" {
			return nil, fault.Invalid("--%s: name the table after the colon, as in table:friendships", flag)
		}
		return postgres.Ties{URL: c.String("postgres"), Table: table, StallTimeout: c.Duration("stall-timeout")}, nil
	}
	if kind, ok := strings.CutPrefix(source, relationshipPrefix); ok {
		relationships := neo4j.Ties{Type: kind, NodeLabel: c.String("node-label"), NodeKey: c.String("node-key")}
		err := relationships.Validate()
		if err == nil {
			relationships.Config, err = neo4jFrom(c)
		}
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		return relationships, nil
	}
	if source == "" {
		return nil, nil
	}
	return file.Ties{Path: source}, nil
}

// givenTiesFrom reads tieFlags.
func givenTiesFrom(c *cli.Context) (known, possible pipeline.TieSource, err error) {
	for _, flag := range []string{"known-ties", "possible-ties"} {
		switch source := c.String(flag); {
		case source == "-":
			return nil, nil, fault.Invalid("--%s cannot read standard input; name a file", flag)
		case source == "" && c.IsSet(flag) && c.String("config") == "":
			// As from a variable that a script forgot to set. With a --config file it is how to override that.
			return nil, nil, fault.Invalid("--%s is empty; name a file, table:NAME or relationship:TYPE", flag)
		}
	}
	if known, err = tieSourceFrom(c, "known-ties"); err == nil {
		possible, err = tieSourceFrom(c, "possible-ties")
	}
	return known, possible, err
}

// readsRelationships reports whether any of the job's ties come from Neo4j.
func readsRelationships(job pipeline.Job) bool {
	_, known := job.KnownTies.(neo4j.Ties)
	_, possible := job.PossibleTies.(neo4j.Ties)
	return known || possible
}

// loadTies returns the ties between the players in the SOURCE that a flag names. They have no weights.
func loadTies(c *cli.Context, ui *console, flag string, players schema.IDs) ([]schema.Edge, error) {
	source, err := tieSourceFrom(c, flag)
	if err != nil {
		return nil, err
	}
	ui.progress("reading " + c.String(flag))
	found, warnings, err := ties.Read(c.Context, source, "--"+flag, players)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		ui.log.Warn(warning)
	}
	return found[0], nil
}
