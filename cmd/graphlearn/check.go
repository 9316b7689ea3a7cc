package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/pipeline"
)

func checkCommand() command {
	return command{
		name:    "check",
		summary: "test what a sync needs, and write nothing",
		description: "Takes the flags of a sync. Tests connections, rights, versions and columns, reads the whole table, " +
			"and estimates the size of the result. Without a Neo4j address it checks the rest.",
		examples: []string{"graphlearn check --table public.actions --network votes"},
		groups:   append(jobFlags(), neo4jFlags(), targetFlags(), historyFlags(), outputFlags(), safetyFlags()),
		run:      runCheck,
	}
}

func runCheck(c *cli.Context, ui *console) error {
	findings, err := checkFrom(c, ui)
	if findings == nil {
		findings = []pipeline.Finding{{Subject: "settings", Detail: redact.Passwords(err.Error())}}
	}
	if c.Bool("json") {
		return cmp.Or(err, ui.printJSON(map[string]any{"ok": err == nil, "findings": findings}))
	}
	var rows [][]any
	for _, finding := range findings {
		verdict := "FAILED"
		if finding.OK {
			verdict = "ok"
		}
		rows = append(rows, []any{verdict, finding.Subject, finding.Detail})
		for _, warning := range finding.Warnings {
			rows = append(rows, []any{"warning", finding.Subject, warning})
		}
	}
	if c.String("neo4j") == "" {
		rows = append(rows, []any{"skipped", "neo4j", "no address: set --neo4j or NEO4J_URI"})
	}
	if err != nil {
		err = fmt.Errorf("the check failed: %w", err)
	}
	return cmp.Or(err, ui.printRows("", rows))
}

func checkFrom(c *cli.Context, ui *console) ([]pipeline.Finding, error) {
	// The servers can be checked before the network has a name.
	if c.String("network") == "" {
		if err := c.Set("network", "unnamed"); err != nil {
			return nil, err
		}
	}
	job, split, err := jobFrom(c)
	if err := cmp.Or(err, checkMetricsFile(c)); err != nil {
		return nil, err
	}
	p, err := newPipeline(c, ui, c.String("neo4j") != "")
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.Check(c.Context, job, split)
}
