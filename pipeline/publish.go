package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/graphlearn/graphlearn/internal/storage/store"
)

// PublishOptions are those of a [Job] that apply to a stored run.
type PublishOptions struct {
	DryRun, Force, AllowUnconverged bool
}

// Publish puts a stored run in Neo4j, under the name and with the labels that
// it was learned for. That is both the retry of a run that failed to publish and
// a rollback: it counts as a reading made now, so it replaces a later one. The
// beginning of the run's id is enough. The Result is never nil.
func (p *Pipeline) Publish(ctx context.Context, runID string, options PublishOptions) (*Result, error) {
	job := Job{DryRun: options.DryRun, Force: options.Force, AllowUnconverged: options.AllowUnconverged}
	stored, settings, err := p.findRun(ctx, runID)
	job.Settings, job.Clusters, job.Target = settings.Settings, settings.Clusters, settings.Target
	r := p.newRun(job)
	if err == nil {
		r.source = settings.Source
		err = r.republish(ctx, stored)
	}
	return r.end(ctx, err)
}

func (p *Pipeline) findRun(ctx context.Context, id string) (stored *store.Entry, settings storedSettings, err error) {
	if p.config.Neo4j == nil {
		return nil, settings, errNoGraph
	}
	history, err := p.requireStore(ctx)
	if err != nil {
		return nil, settings, err
	}
	if stored, err = history.Find(ctx, id); err != nil {
		return nil, settings, err
	}
	if err := json.Unmarshal(stored.Settings, &settings); err != nil {
		return nil, settings, fmt.Errorf("the settings of run %s are damaged: %w", stored.ID, err)
	}
	return stored, settings, nil
}

func (r *run) republish(ctx context.Context, stored *store.Entry) error {
	s := r.summary
	s.Partition, s.Window = stored.Partition, stored.Window
	if err := r.begin(ctx); err != nil {
		return err
	}
	if err := r.reuse(ctx, stored); err != nil {
		return err
	}
	if err := r.requireConvergence(); err != nil {
		return err
	}
	published, latest, err := r.lookUp(ctx)
	if err != nil {
		return err
	}
	// The clock that dated those readings may be ahead of this machine's.
	s.ReadAt = time.Now().UTC()
	if published != nil {
		s.ReadAt = after(published.Run.ReadAt, s.ReadAt)
	}
	if latest != nil {
		s.ReadAt = after(latest.ReadAt, s.ReadAt)
	}
	credited := *s
	credited.ID = stored.ID
	return r.publish(ctx, &credited)
}

// after returns t, moved if need be to just past earlier.
func after(earlier, t time.Time) time.Time {
	if least := earlier.Add(time.Millisecond); t.Before(least) {
		return least.UTC()
	}
	return t
}
