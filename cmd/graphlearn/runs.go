package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/queue"
	"github.com/graphlearn/graphlearn/internal/storage/store"
)

// batchesShown is how many enqueued batches head a list of runs.
const batchesShown = 5

func runsCommand() command {
	return command{
		name:    "runs",
		summary: "list, show and compare stored runs, and follow batches",
		examples: []string{
			"graphlearn runs --network votes",
			"graphlearn runs --run 3f2a9c1e --compare 81d07b44",
			"graphlearn runs --batch 5c19e0aa --wait",
		},
		groups: []flagGroup{
			{"History", []cli.Flag{
				storeFlag(),
				&cli.StringFlag{Name: "network", Usage: "list only the network of this `NAME`, with its partitions and windows"},
				&cli.IntFlag{Name: "limit", Value: 20, Usage: "list the newest `N` runs, or all for 0"},
				runFlag(),
				&cli.StringFlag{Name: "compare", Usage: "show what changed from --run to the run with this `ID`"},
				&cli.StringFlag{Name: "batch", Usage: "show the progress, the errors and the runs of the batch with this `ID`"},
				&cli.BoolFlag{Name: "wait", Usage: "wait for the end of --batch, or else of the newest batch of --network; the exit status is 1 if a job failed"},
			}},
			{"Output", []cli.Flag{&cli.BoolFlag{Name: "json", Usage: "print JSON"}}},
		},
		run: runRuns,
	}
}

func runRuns(c *cli.Context, ui *console) error {
	id := c.String("run")
	switch {
	case c.IsSet("compare") && id == "":
		return fault.Invalid("--compare needs --run, the run to compare from")
	case id != "" && (c.IsSet("batch") || c.Bool("wait")):
		return fault.Invalid("--run shows one run, and --batch and --wait a batch; give one or the other")
	case c.Int("limit") < 0:
		return fault.Invalid("--limit is %d, but must be positive, or 0 for all", c.Int("limit"))
	}
	history, err := openStore(c)
	if err != nil {
		return err
	}
	defer history.Close()
	switch {
	case c.IsSet("compare"):
		return compareRuns(c, ui, history)
	case id != "":
		entry, err := history.Find(c.Context, id)
		if err != nil {
			return err
		}
		return ui.printJSON(entry)
	}

	filter := store.Filter{Network: c.String("network"), Batch: c.String("batch"), Limit: c.Int("limit")}
	if !c.Bool("wait") {
		return listRuns(c, ui, history, filter)
	}
	batch, err := awaitBatch(c, ui, history, filter)
	if err != nil {
		return err
	}
	filter.Batch = batch.ID
	if err := listRuns(c, ui, history, filter); err != nil || batch.Failed == 0 {
		return err
	}
	return fmt.Errorf("%d of the batch's %d jobs failed", batch.Failed, batch.Jobs)
}

func awaitBatch(c *cli.Context, ui *console, history *store.Store, filter store.Filter) (queue.Progress, error) {
	for filter.Limit = 1; ; time.Sleep(500 * time.Millisecond) {
		batches, err := queue.Batches(c.Context, history, filter)
		if err != nil {
			return queue.Progress{}, err
		}
		if len(batches) == 0 {
			return queue.Progress{}, fault.Invalid("there is no such batch to wait for; graphlearn enqueue makes one")
		}
		batch := batches[0]
		if batch.Left() == 0 {
			return batch, nil
		}
		filter.Batch = batch.ID
		ui.progress(fmt.Sprintf("%d of %d jobs ended, %d running, %d retrying, %d failed", batch.Jobs-batch.Left(), batch.Jobs, batch.Running, batch.Retrying, batch.Failed))
	}
}

func listRuns(c *cli.Context, ui *console, history *store.Store, filter store.Filter) error {
	entries, err := history.List(c.Context, filter)
	if err != nil {
		return err
	}
	filter.Limit = batchesShown
	batches, err := queue.Batches(c.Context, history, filter)
	switch {
	case err != nil:
		return err
	case len(entries)+len(batches) == 0 && filter.Batch != "":
		return fault.Invalid("the store has no batch %q; graphlearn runs lists the newest", filter.Batch)
	case c.Bool("json"):
		return ui.printJSON(map[string]any{"batches": batches, "runs": entries})
	case len(entries)+len(batches) == 0:
		ui.log.Info("the store has no such runs")
	}
	return cmp.Or(printBatches(ui, batches, filter.Batch != ""), printEntries(ui, entries))
}

func printBatches(ui *console, batches []queue.Progress, withErrors bool) error {
	var rows, failures [][]any
	for _, b := range batches {
		rows = append(rows, []any{b.ID, b.Network, b.EnqueuedAt.Format(time.RFC3339), b.Jobs, b.Queued, b.Running, b.Retrying, b.Done, b.Unchanged, b.Failed})
		for _, network := range slices.Sorted(maps.Keys(b.Errors)) {
			failures = append(failures, []any{network, b.Errors[network]})
		}
	}
	section := func(header string, rows [][]any) error {
		if len(rows) > 0 {
			defer fmt.Fprintln(ui.stdout)
		}
		return ui.printRows(header, rows)
	}
	err := section("BATCH\tNETWORK\tENQUEUED\tJOBS\tQUEUED\tRUNNING\tRETRYING\tDONE\tUNCHANGED\tFAILED", rows)
	if err != nil || !withErrors {
		return err
	}
	return section("NETWORK\tERROR", failures)
}

func printEntries(ui *console, entries []*store.Entry) error {
	var rows [][]any
	for _, e := range entries {
		note := e.Error
		if note == "" && e.Reused != "" {
			note = "the result of run " + e.Reused
		} else if note == "" && len(e.Warnings) > 0 {
			note = fmt.Sprintf("warnings: %d", len(e.Warnings))
		}
		rows = append(rows, []any{e.ID, e.Network, e.StartedAt.Format(time.RFC3339), e.Status, e.Players, e.Games, e.Edges,
			share(e.ExpectedPrecision), share(e.ExpectedRecall), fmt.Sprintf("%.2f", e.Seconds["total"]), note})
	}
	return ui.printRows("RUN\tNETWORK\tSTARTED\tSTATUS\tPLAYERS\tGAMES\tEDGES\tPRECISION\tRECALL\tSECONDS\tNOTE", rows)
}

// share prints a probability or an expected share, which the named learners do not give.
func share(value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f", *value)
}
