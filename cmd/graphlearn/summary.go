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

// summarizing are the commands that end in [summarize].
var summarizing = []string{"sync", "learn", "publish", "enqueue"}

// summarize tells of a *schema.Run or a *schema.Batch wherever the flags ask, and
// returns the error that ended it. With no summary, it makes one of the error.
func summarize(c *cli.Context, ui *console, summary any, err error) error {
	ui.settleSummary()
	to := outletsOf(c)
	if summary == nil {
		summary = to.failedRun(err)
	}
	reportErr := to.report(ui, summary, err == nil)
	if c.Bool("dry-run") && !to.JSON {
		reportErr = cmp.Or(reportErr, printChanges(ui, runsOf(summary)))
	}
	return cmp.Or(err, reportErr)
}

// outlets are where programs look for the outcome of a command.
type outlets struct {
	Network, Metrics string
	JSON             bool
}

func outletsOf(c *cli.Context) outlets {
	to := outlets{Network: c.String("network"), JSON: c.Bool("json")}
	if !c.Bool("dry-run") {
		to.Metrics = c.String("metrics")
	}
	return to
}

func (to outlets) report(ui *console, summary any, succeeded bool) (err error) {
	if to.Metrics != "" {
		err = writeMetrics(to.Metrics, to.Network, runsOf(summary), succeeded)
	}
	if to.JSON {
		err = cmp.Or(err, ui.printJSON(summary))
	}
	return err
}

func (to outlets) failedRun(err error) *schema.Run {
	return &schema.Run{
		FormatVersion: 1, // only a result can need a later one
		Network:       to.Network,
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
