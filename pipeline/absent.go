package pipeline

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// presence is what a reading of the source accounts for.
type presence struct {
	networks map[string]bool
	// unreadable has the partitions whose rows made no table. They have not left.
	unreadable map[string]bool
	// readAt is zero if no partition made a table.
	readAt time.Time
}

// lacks reports whether a run's network has left the source. Of one that comes from a later reading, this one cannot tell.
func (p presence) lacks(run *schema.Run) bool {
	return !p.networks[run.Network] && !p.unreadable[run.Partition] && (p.readAt.IsZero() || !run.ReadAt.After(p.readAt))
}

func (b *batch) presence(partitions []schema.Partition) presence {
	present := presence{networks: map[string]bool{}, unreadable: map[string]bool{}}
	for _, partition := range partitions {
		present.unreadable[partition.Value] = partition.Err != nil
		if partition.Err == nil {
			present.readAt = partition.Table.ReadAt
		}
		for _, name := range b.networksOf(partition) {
			present.networks[name] = true
		}
	}
	return present
}

// settleAbsent reports the networks of earlier batches that this reading lacks, and drops them on request.
func (b *batch) settleAbsent(ctx context.Context, present presence) error {
	if b.split.PartitionBy == "" && b.split.Window == 0 {
		return nil
	}
	earlier, err := b.pipeline.latestRuns(ctx, b.job.Target.Network, b.job.Target.LabelPrefix)
	if err != nil {
		return err
	}
	maps.DeleteFunc(earlier, func(_ string, run *schema.Run) bool { return !b.made(run) })
	s, log := b.summary, b.pipeline.config.Logger
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		if present.lacks(earlier[name]) {
			s.Absent = append(s.Absent, name)
		}
	}
	switch {
	case len(s.Absent) == 0:
		return nil
	case !b.split.DropAbsent:
		log.Warn("some networks have left the source; --drop-absent removes them", "absent", len(s.Absent), "networks", sample(s.Absent))
		return nil
	case 2*len(s.Absent) > len(earlier) && len(present.networks) < len(s.Absent) && !b.job.Force:
		return fault.Invalid("%d of %d networks have left the source (%s), which is more than half, so none is dropped; "+
			"check that the source is fully loaded, or pass --force", len(s.Absent), len(earlier), sample(s.Absent))
	case b.job.DryRun:
		s.Dropped = s.Absent
		log.Info("dry run: would drop the networks that have left the source", "networks", sample(s.Absent))
		return nil
	}
	for _, name := range s.Absent {
		if _, err := b.pipeline.drop(ctx, name, b.job.Target.LabelPrefix); err != nil {
			return err
		}
		s.Dropped = append(s.Dropped, name)
		log.Info("dropped: it has left the source", "network", name)
	}
	return nil
}

// latestRuns maps each network of the graph or the store whose name begins with prefix to its latest run.
func (p *Pipeline) latestRuns(ctx context.Context, prefix, labelPrefix string) (map[string]*schema.Run, error) {
	latest := map[string]*schema.Run{}
	note := func(run *schema.Run) {
		if known := latest[run.Network]; known == nil || run.ReadAt.After(known.ReadAt) {
			latest[run.Network] = run
		}
	}
	graph, history, err := p.open(ctx, labelPrefix)
	if err != nil {
		return nil, err
	}
	if graph != nil {
		published, err := graph.List(ctx, prefix)
		if err != nil {
			return nil, err
		}
		for _, network := range published {
			note(&network.Run)
		}
	}
	if history != nil {
		stored, err := history.LatestWithPrefix(ctx, prefix)
		if err != nil {
			return nil, err
		}
		for _, entry := range stored {
			if hasLabelPrefix(entry, labelPrefix) {
				note(&entry.Run)
			}
		}
	}
	return latest, nil
}

// made goes by what a run recorded, so that a network whose name only looks like ours is never touched.
func (b *batch) made(run *schema.Run) bool {
	if (run.Partition != "") != (b.split.PartitionBy != "") || (run.Window != nil) != (b.split.Window > 0) {
		return false
	}
	job := b.split.jobFor(b.job, run.Partition)
	if run.Window != nil {
		job = job.child("@", run.Window.LastGame)
	}
	return run.Network == job.Target.Network
}
