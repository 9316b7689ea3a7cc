package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// maxAtOnce bounds the partitions in hand, and with them memory and Neo4j's transactions.
	maxAtOnce = 8
	// outageAfter is how many temporary failures in a row mean that a server is down.
	// Each waits for its own retries, so going on through thousands would take hours.
	outageAfter = 8
)

// SyncBatch is [Pipeline.Sync] for each partition and window of a source, which it
// reads once. A network that fails does not stop the others. The error then is
// [schema.ErrTemporary] if a retry could mend any of them. The Batch is never nil.
func (p *Pipeline) SyncBatch(ctx context.Context, job Job, split Split) (*schema.Batch, error) {
	b := p.newBatch(job, split)
	return b.end(ctx, b.sync(ctx))
}

// batch is a split job under way.
type batch struct {
	pipeline *Pipeline
	job      Job
	split    Split
	source   string
	began    time.Time
	summary  *schema.Batch
	// ended counts the runs, for the progress; failing, the temporary failures since one went well.
	ended, failing atomic.Int64
	total          int
}

func (p *Pipeline) newBatch(job Job, split Split) *batch {
	return &batch{pipeline: p, job: job, split: split, source: describe(job.Source), began: time.Now(), summary: &schema.Batch{
		FormatVersion: firstFormat,
		ID:            uuid.NewString(),
		Network:       job.Target.Network,
		DryRun:        job.DryRun,
		Runs:          []*schema.Run{},
		Absent:        []string{},
		Dropped:       []string{},
		Seconds:       map[string]float64{},
	}}
}

// outcome is how one network of a batch fared.
type outcome struct {
	run *schema.Run
	err error
}

func (b *batch) sync(ctx context.Context) error {
	partitions, err := b.read(ctx)
	if err != nil {
		return err
	}
	b.warnOfConstraints(ctx)
	present := b.presence(partitions)
	threads := b.job.Settings.Threads
	atOnce := max(1, min(cmp.Or(threads, runtime.GOMAXPROCS(0)), len(partitions), maxAtOnce))
	// Unless the user limits them, each may use all cores: the last and largest then has them to itself.
	b.job.Settings.Threads = threads / atOnce

	outcomes := make([][]outcome, len(partitions))
	var group errgroup.Group
	group.SetLimit(atOnce)
	for i := range partitions {
		group.Go(func() error {
			return crash.Guard(func() error {
				outcomes[i] = b.syncPartition(ctx, partitions[i])
				partitions[i].Table = nil
				return nil
			})
		})
	}
	bug := group.Wait()

	all := slices.Concat(outcomes...)
	for _, o := range all {
		b.summary.Runs = append(b.summary.Runs, o.run)
	}
	if bug != nil || ctx.Err() != nil || b.failing.Load() >= outageAfter {
		return errors.Join(failures(all), bug)
	}
	return errors.Join(failures(all), b.settleAbsent(ctx, present))
}

// warnOfConstraints speaks up before the first network's publication constrains other people's nodes.
// Whatever fails here will fail that run too, and be recorded there.
func (b *batch) warnOfConstraints(ctx context.Context) {
	if graph, _ := b.pipeline.openGraph(ctx); graph != nil {
		warnings, _ := graph.Rehearse(ctx, b.job.Target, nil, neo4j.PublishOptions{})
		for _, warning := range warnings {
			b.pipeline.config.Logger.Warn(warning)
		}
	}
}

// read validates, connects and reads. If that fails, the history has a failed run under the batch's name.
func (b *batch) read(ctx context.Context) ([]schema.Partition, error) {
	p := b.pipeline
	if err := cmp.Or(p.validate(b.job), b.split.validate(b.job)); err != nil {
		return nil, err
	}
	p.config.Progress("connecting")
	if _, err := p.openStore(ctx); err != nil {
		return nil, err
	}
	var partitions []schema.Partition
	_, err := p.openGraph(ctx)
	if err == nil {
		p.config.Progress("reading " + b.source)
		began := time.Now()
		partitions, err = b.split.read(ctx, b.job, p.config.Progress)
		b.summary.Seconds["read"] = time.Since(began).Seconds()
	}
	if err != nil {
		return nil, b.recordFailure(ctx, b.newRun(b.job, ""), err).err
	}
	for _, partition := range partitions {
		b.total += max(1, len(b.networksOf(partition)))
	}
	p.config.Logger.Info("read", "networks", b.total, "batch", b.summary.ID)
	return partitions, nil
}

// networksOf names the networks that a partition gives: none if its rows made no table.
func (b *batch) networksOf(partition schema.Partition) []string {
	if partition.Err != nil {
		return nil
	}
	job := b.split.jobFor(b.job, partition.Value)
	if b.split.Window == 0 {
		return []string{job.Target.Network}
	}
	var names []string
	for _, start := range b.split.windowStarts(partition.Table.Games.Len()) {
		names = append(names, job.child("@", partition.Table.Games.Text[start+b.split.Window-1]).Target.Network)
	}
	return names
}

// syncPartition learns a partition's network, or its windows in order, each from the one before.
func (b *batch) syncPartition(ctx context.Context, partition schema.Partition) []outcome {
	job := b.split.jobFor(b.job, partition.Value)
	if partition.Err != nil {
		return []outcome{b.report(ctx, b.recordFailure(ctx, b.newRun(job, partition.Value), partition.Err))}
	}
	var outcomes []outcome
	var before *Result
	for network, table := range b.split.networks(job, partition.Table) {
		r := b.newRun(network, partition.Value)
		if games := table.Games.Text; b.split.Window > 0 {
			r.summary.Window = &schema.Window{Series: job.Target.Network, Index: len(outcomes) + 1, FirstGame: games[0], LastGame: games[len(games)-1]}
		}
		if r.before = before; before != nil {
			r.summary.Window.Previous = before.Run.Network
		}
		result, err := b.syncOne(ctx, r)
		outcomes, before = append(outcomes, b.report(ctx, outcome{result.Run, err})), result
	}
	if left := b.split.gamesAfterWindows(partition.Table.Games.Len()); left > 0 {
		b.pipeline.config.Logger.Info("the newest games do not yet fill a window", "network", job.Target.Network, "games", left)
	}
	return outcomes
}

func (b *batch) newRun(job Job, partition string) *run {
	r := b.pipeline.newRun(job)
	r.source, r.summary.Batch, r.summary.Partition = b.source, b.summary.ID, partition
	r.log = r.log.With("network", job.Target.Network)
	r.progress = func(status string) {
		if b.total > 0 {
			b.pipeline.config.Progress(fmt.Sprintf("%d of %d networks done; %s: %s", b.ended.Load(), b.total, job.Target.Network, status))
		}
	}
	return r
}

var errNotTried = fault.Temporary("not tried, as the %d networks before it had all met a temporary failure", outageAfter)

func (b *batch) syncOne(ctx context.Context, r *run) (*Result, error) {
	err := ctx.Err()
	if b.failing.Load() >= outageAfter {
		err = errNotTried
	}
	if err != nil {
		return r.end(ctx, err)
	}
	// A partition's value may make a name or a folder that cannot be used.
	if err := b.pipeline.validate(r.job); err != nil {
		return &Result{Run: r.summary}, b.recordFailure(ctx, r, err).err
	}
	return r.end(ctx, r.sync(ctx))
}

// recordFailure ends a run that could not begin.
func (b *batch) recordFailure(ctx context.Context, r *run, cause error) outcome {
	if err := r.record(ctx); err != nil && ctx.Err() == nil {
		r.log.Warn("the failure could not be recorded", "cause", err)
	}
	result, err := r.end(ctx, cause)
	return outcome{result.Run, err}
}

// report counts an outcome, and logs a failure at once, as the batch may go on for long.
func (b *batch) report(ctx context.Context, o outcome) outcome {
	b.ended.Add(1)
	switch {
	case o.err == nil:
		b.failing.Store(0)
		return o
	case errors.Is(o.err, schema.ErrTemporary):
		b.failing.Add(1)
	}
	if b.total > 1 && ctx.Err() == nil && !errors.Is(o.err, errNotTried) {
		b.pipeline.config.Logger.Error(o.run.Error, "network", o.run.Network)
	}
	return o
}

// failures sums up what failed in one error, of the kind that a scheduler should act on.
func failures(outcomes []outcome) error {
	failed := slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.err == nil })
	if len(failed) == 0 {
		return nil
	}
	if len(outcomes) == 1 {
		return failed[0].err
	}
	errorf, names := fault.Invalid, []string{}
	for _, o := range failed {
		names = append(names, o.run.Network)
		if !errors.Is(o.err, schema.ErrInvalid) {
			errorf = fmt.Errorf
		}
	}
	if slices.ContainsFunc(failed, func(o outcome) bool { return errors.Is(o.err, schema.ErrTemporary) }) {
		errorf = fault.Temporary
	}
	return errorf("%d of %d networks failed (%s); the first: %s", len(failed), len(outcomes), sample(names), failed[0].run.Error)
}

// sample lists the first few names.
func sample(names []string) string {
	const shown = 5
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}

func (b *batch) end(ctx context.Context, err error) (*schema.Batch, error) {
	s := b.summary
	s.Seconds["total"] = time.Since(b.began).Seconds()
	count := map[schema.Status]int{}
	for _, run := range s.Runs {
		count[run.Status]++
		s.FormatVersion = max(s.FormatVersion, run.FormatVersion)
	}
	switch {
	case err != nil:
		err = causeOf(ctx, err)
		s.Status, s.Error = schema.Failed, redact.Passwords(err.Error())
	case s.Status != "":
	case count[schema.Done] > 0 || len(s.Dropped) > 0:
		s.Status = schema.Done
	default:
		s.Status = schema.Unchanged
	}
	if len(s.Runs) > count[schema.Failed] {
		b.pipeline.config.Logger.Info("the batch ended", "done", count[schema.Done], "unchanged", count[schema.Unchanged]+count[schema.Superseded],
			"failed", count[schema.Failed], "absent", len(s.Absent), "dropped", len(s.Dropped), "seconds", s.Seconds["total"])
	}
	return s, err
}
