package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
)

func checkCommand() command {
	return command{
		name:    "check",
		summary: "test what a sync needs, and write nothing",
		description: "Takes the flags of a sync. Tests connections, rights, versions and columns, reads the whole table, " +
			"and estimates the size of the result. If the table's columns are not player, game and action, " +
			"it prints the commands most likely to read it. Without a Neo4j address it checks the rest.",
		examples: []string{"graphlearn check --table public.actions --network votes"},
		groups:   append(jobFlags(), neo4jFlags(), targetFlags(), historyFlags(), outputFlags(), safetyFlags()),
		run:      runCheck,
	}
}

func runCheck(c *cli.Context, ui *console) error {
	findings, suggestions, err := checkFrom(c, ui)
	if findings == nil {
		findings = []pipeline.Finding{{Subject: "settings", Detail: redact.Passwords(err.Error())}}
	}
	if c.Bool("json") {
		summary := map[string]any{"ok": err == nil, "findings": findings}
		if suggestions != nil {
			summary["suggestions"] = suggestions
		}
		return cmp.Or(err, ui.printJSON(summary))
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
	return cmp.Or(err, ui.printRows("", rows), printSuggestions(ui, suggestions))
}

func checkFrom(c *cli.Context, ui *console) ([]pipeline.Finding, []suggestedCommand, error) {
	job, split, err := jobFrom(c)
	if err := cmp.Or(err, checkMetricsFile(c)); err != nil {
		return nil, nil, err
	}
	p, err := newPipeline(c, ui, c.String("neo4j") != "")
	if err != nil {
		return nil, nil, err
	}
	defer p.Close()
	findings, err := p.Check(c.Context, job, split)
	if subject := findings[0].Subject; errors.Is(err, schema.ErrInvalid) && !findings[0].OK && (subject == "postgres" || subject == "table") {
		return findings, suggestCommands(c, ui, job, split), err
	}
	return findings, nil, err
}
