package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

// firstFormat is the format version of whatever needs no later one, such as a run without a result.
const firstFormat = 1

// run is one job under way, and the keeping of its record.
type run struct {
	pipeline *Pipeline
	job      Job
	// source names the job's source.
	source string
	// before is the window before this one, if any.
	before *Result

	// graph and store are nil where the pipeline has none.
	graph *neo4j.Graph
	store *store.Store
	// recorded says that the store has this run.
	recorded bool

	log *slog.Logger
	// logged has the warnings that are in the log already.
	logged   []string
	progress func(string)
	began    time.Time
	summary  *schema.Run
	network  *schema.Network
	score    func(i, j int) float64
}

func (p *Pipeline) newRun(job Job) *run {
	return &run{
		pipeline: p,
		job:      job,
		source:   describe(job.Source),
		log:      p.config.Logger,
		progress: p.config.Progress,
		began:    time.Now(),
		summary: &schema.Run{
			FormatVersion: firstFormat,
			ID:            uuid.NewString(),
			Network:       job.Target.Network,
			Status:        schema.Done,
			DryRun:        job.DryRun,
			Warnings:      []string{},
			Seconds:       map[string]float64{},
		},
	}
}

// begin connects. The store comes first, so that it can record a failure of Neo4j.
func (r *run) begin(ctx context.Context) (err error) {
	defer r.stage("connect", "connecting")()
	if err := r.record(ctx); err != nil {
		return err
	}
	r.graph, err = r.pipeline.openGraph(ctx)
	return err
}

func (r *run) record(ctx context.Context) (err error) {
	if r.store, err = r.pipeline.openStore(ctx); err != nil || r.store == nil || r.job.DryRun {
		return err
	}
	err = r.store.Begin(ctx, r.summary, storedSettings{r.job.recipe(), store.Text(r.source)})
	r.recorded = err == nil
	return err
}

// end settles the run's status from the error that ended it, and records and logs that.
func (r *run) end(ctx context.Context, err error) (*Result, error) {
	s := r.summary
	if errors.Is(err, neo4j.ErrSuperseded) {
		r.log.Info(err.Error())
		s.Status, err = schema.Superseded, nil
	}
	fail := func(cause error) {
		err = cause
		s.Status, s.Error = schema.Failed, redact.Passwords(cause.Error())
	}
	if err != nil {
		fail(causeOf(ctx, err))
	}
	s.Seconds["total"] = time.Since(r.began).Seconds()
	if r.recorded {
		if failure := r.recordEnd(ctx); failure != nil && err == nil {
			fail(fmt.Errorf("the run ended well, but could not be recorded: %w", failure))
		} else if failure != nil {
			r.log.Warn("the failure could not be recorded", "cause", failure)
		}
	}
	if err == nil {
		r.logEnd()
	}
	return &Result{Run: s, Network: r.network}, err
}

// causeOf prefers the reason that ctx ended, if it has, to a driver's way of saying so.
func causeOf(ctx context.Context, err error) error {
	return cmp.Or(context.Cause(ctx), err)
}

func (r *run) recordEnd(ctx context.Context) error {
	finishing, cancel := store.Finishing(ctx)
	defer cancel()
	if err := r.store.End(finishing, r.summary); err != nil {
		return err
	}
	if r.job.Keep > 0 && ctx.Err() == nil {
		// The next run prunes what this one could not.
		if err := r.store.Prune(ctx, r.summary.Network, r.job.Keep); err != nil {
			r.warn("the history was not pruned: " + err.Error())
		}
	}
	return nil
}

func (r *run) logEnd() {
	s := r.summary
	message, attrs := "done", []any{}
	switch {
	case s.Status == schema.Unchanged:
		message = "unchanged: table and settings are as last time"
	case s.Status == schema.Superseded:
		message = "superseded: a later reading is already published"
	case s.DryRun:
		message = "dry run: nothing was written"
	}
	if s.Network != "" && s.Batch == "" {
		attrs = append(attrs, "network", s.Network)
	}
	if s.Status == schema.Done && s.Changes != nil {
		attrs = append(attrs, "playerChanges", describeCounts(s.Changes.Players), "edgeChanges", describeCounts(s.Changes.Edges))
	}
	if _, written := s.Seconds["write"]; written {
		attrs = append(attrs, "out", r.job.Out.Path)
	}
	r.log.Info(message, append(attrs, "run", s.ID, "seconds", s.Seconds["total"])...)
}

func describeCounts(counts schema.Counts) string {
	return fmt.Sprintf("%d added, %d changed, %d removed", counts.Added, counts.Changed, counts.Removed)
}

// stage shows status, and times a stage until the function it returns is called.
func (r *run) stage(name, status string) (done func()) {
	r.progress(status)
	began := time.Now()
	return func() { r.summary.Seconds[name] += time.Since(began).Seconds() }
}

// logStage is silent in a batch, where one line a network is enough.
func (r *run) logStage(message string, attrs ...any) {
	if r.summary.Batch == "" {
		r.log.Info(message, attrs...)
	}
}

func (r *run) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.summary.Warnings, warning) {
			r.summary.Warnings = append(r.summary.Warnings, warning)
			r.logWarning(warning)
		}
	}
}

func (r *run) logWarning(warning string) {
	if !slices.Contains(r.logged, warning) {
		r.logged = append(r.logged, warning)
		r.log.Warn(warning)
	}
}
