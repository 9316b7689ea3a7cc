package main

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/schema"
)

// summarize tells of a *schema.Run or a *schema.Batch wherever the flags ask, and
// returns the error that ended it. With no summary, it makes one of the error.
func summarize(c *cli.Context, ui *console, summary any, err error) error {
	if summary == nil {
		summary = failedRun(c, err)
	}
	var metricsErr, printErr error
	if path := c.String("metrics"); path != "" && !c.Bool("dry-run") {
		metricsErr = writeMetrics(path, c.String("network"), runsOf(summary), err == nil)
	}
	if c.Bool("json") {
		printErr = ui.printJSON(summary)
	} else if c.Bool("dry-run") {
		printErr = printChanges(ui, runsOf(summary))
	}
	return cmp.Or(err, metricsErr, printErr)
}

func failedRun(c *cli.Context, err error) *schema.Run {
	return &schema.Run{
		FormatVersion: schema.FormatVersion,
		Network:       c.String("network"),
		Status:        schema.Failed,
		Error:         redact.Passwords(err.Error()),
		Warnings:      []string{},
		Seconds:       map[string]float64{},
	}
}

func printChanges(ui *console, runs []*schema.Run) error {
	var rows [][]any
	for _, run := range runs {
		if change := run.Changes; change != nil {
			rows = append(rows,
				[]any{run.Network, "players", change.Players.Added, change.Players.Changed, change.Players.Removed},
				[]any{run.Network, "edges", change.Edges.Added, change.Edges.Changed, change.Edges.Removed})
		}
	}
	return ui.printRows("NETWORK\t\tADDED\tCHANGED\tREMOVED", rows)
}

// printRows aligns rows under a header whose columns are separated by tabs. With no rows it prints nothing.
func (ui *console) printRows(header string, rows [][]any) error {
	if len(rows) == 0 {
		return nil
	}
	ui.progress("")
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	if header != "" {
		fmt.Fprintln(w, header)
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = oneLine(fmt.Sprint(cell))
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		if _, err := fmt.Fprintln(ui.stdout, strings.TrimRight(line, " \n")); err != nil {
			return err
		}
	}
	return nil
}
