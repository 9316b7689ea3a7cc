package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

const lastSuccessMetric = "graphlearn_last_success_timestamp_seconds"

// networkGauges have a sample for each network that was learned or found unchanged, unless its value is NaN.
var networkGauges = []struct {
	name, help string
	value      func(*schema.Run) float64
}{
	{"graphlearn_players", "Players in the network.", func(r *schema.Run) float64 { return float64(r.Players) }},
	{"graphlearn_games", "Games in the table.", func(r *schema.Run) float64 { return float64(r.Games) }},
	{"graphlearn_edges", "Edges in the network.", func(r *schema.Run) float64 { return float64(r.Edges) }},
	{"graphlearn_gap", "Certified relative gap to the optimum.", func(r *schema.Run) float64 { return r.Gap }},
	{"graphlearn_spectral_radius", "Spectral radius of beta G; the game is stable below 1.", func(r *schema.Run) float64 { return r.SpectralRadius }},
	{"graphlearn_signal", "Distance of the table from its shuffled self, in standard deviations.", func(r *schema.Run) float64 { return r.Signal }},
	{"graphlearn_warnings", "Warnings about the network.", func(r *schema.Run) float64 { return float64(len(r.Warnings)) }},
	{"graphlearn_expected_precision", "Share of the published edges that are expected to be real.", func(r *schema.Run) float64 { return orNaN(r.ExpectedPrecision) }},
	{"graphlearn_expected_recall", "Share of the real edges that are expected to be published.", func(r *schema.Run) float64 { return orNaN(r.ExpectedRecall) }},
}

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

// checkMetricsFile finds before the work that --metrics cannot be written.
func checkMetricsFile(c *cli.Context) error {
	path := c.String("metrics")
	if path == "" || c.Bool("dry-run") {
		return nil
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fault.Invalid("--metrics %s is not a regular file; name one such as graphlearn.prom", path)
	}
	draft, err := draftBeside(path)
	if fault.DiskFull(err) {
		return fault.Temporary("cannot write --metrics: %w; free some space and run again", err)
	} else if err != nil {
		return fault.Invalid("cannot write --metrics in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// draftBeside makes a file that the collector, which reads *.prom, will pass over.
func draftBeside(path string) (*os.File, error) {
	return os.CreateTemp(filepath.Dir(path), ".graphlearn-*.tmp")
}

// writeMetrics replaces the file in one step, so that a scrape never sees half of it.
func writeMetrics(path, network string, runs []*schema.Run, succeeded bool) error {
	// A rename would replace a device such as /dev/null.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fault.Invalid("--metrics %s is not a regular file", path)
	}
	previous, _ := os.ReadFile(path)
	draft, err := draftBeside(path)
	if err == nil {
		defer os.Remove(draft.Name())
		_, err = draft.WriteString(formatMetrics(network, runs, succeeded, time.Now(), string(previous)))
		err = cmp.Or(err, draft.Close(), os.Chmod(draft.Name(), 0o644))
	}
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if fault.DiskFull(err) {
		return fault.Temporary("cannot write --metrics: %w; free some space and run again", err)
	} else if err != nil {
		return fmt.Errorf("cannot write --metrics: %w", err)
	}
	return nil
}

// formatMetrics carries the time of the last success over from the previous
// file, since an alert on a stale network needs it most after a failure.
//
// Prometheus' expfmt is not used: it writes times and large counts as 1.797757598e+09,
// which breaks the shell arithmetic of cron checks that read this file.
func formatMetrics(network string, runs []*schema.Run, succeeded bool, now time.Time, previous string) string {
	var text strings.Builder
	var current string
	gauge := func(name, help string) {
		current = name
		fmt.Fprintf(&text, "# HELP %s %s\n# TYPE %s gauge\n", name, help, name)
	}
	sample := func(labels string, value float64) {
		fmt.Fprintf(&text, "%s{%s} %s\n", current, labels, strconv.FormatFloat(value, 'f', -1, 64))
	}
	whole := metricLabel("network", network)
	success, lastSuccess := 1.0, float64(now.Unix())
	if !succeeded {
		_, rest, _ := strings.Cut(previous, "\n"+lastSuccessMetric+"{"+whole+"} ")
		value, _, _ := strings.Cut(rest, "\n")
		lastSuccess, _ = strconv.ParseFloat(value, 64)
		success = 0
	}
	gauge("graphlearn_success", "1 if the last command ended with exit status 0.")
	sample(whole, success)
	gauge("graphlearn_last_run_timestamp_seconds", "When the last command ended.")
	sample(whole, float64(now.Unix()))
	gauge(lastSuccessMetric, "When a command last ended with exit status 0, or 0 for never.")
	sample(whole, lastSuccess)

	count, seconds := map[schema.Status]float64{}, map[string]float64{}
	for _, run := range runs {
		count[run.Status]++
		for stage, took := range run.Seconds {
			seconds[stage] += took
		}
	}
	gauge("graphlearn_networks", "Networks of the last command, by how their runs ended.")
	for _, status := range []schema.Status{schema.Done, schema.Unchanged, schema.Superseded, schema.Failed} {
		sample(whole+","+metricLabel("status", string(status)), count[status])
	}
	gauge("graphlearn_stage_seconds", "Time in each stage, summed over the networks.")
	for _, stage := range slices.Sorted(maps.Keys(seconds)) {
		sample(whole+","+metricLabel("stage", stage), seconds[stage])
	}
	for _, g := range networkGauges {
		gauge(g.name, g.help)
		for _, run := range runs {
			if value := g.value(run); run.Status != schema.Failed && !math.IsNaN(value) {
				sample(metricLabel("network", run.Network), value)
			}
		}
	}
	return text.String()
}

func metricLabel(name, value string) string {
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(strings.ToValidUTF8(value, "\uFFFD")) + `"`
}
