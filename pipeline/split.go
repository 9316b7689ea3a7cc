package pipeline

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Split divides a source into many networks. Partitions are named NAME/value,
// windows NAME@lastGame, and the windows of a partition NAME/value@lastGame.
type Split struct {
	// PartitionBy is the column that has a network for each of its values. It needs a [PartitionedSource].
	PartitionBy string `json:"partitionBy,omitempty"`
	// Window is the number of games in a rolling window, and Step the number by
	// which it moves. A Step of 0 moves it by its own length.
	Window int `json:"window,omitempty"`
	Step   int `json:"step,omitempty"`
	// DropAbsent removes the networks whose partition or window has left the source.
	DropAbsent bool `json:"-"`
}

func (s Split) validate(job Job) error {
	_, partitioned := job.Source.(PartitionedSource)
	switch {
	case s.Window < 0 || s.Step < 0:
		return fault.Invalid("--window and --step count games, so they must be positive")
	case s.Step > 0 && s.Window == 0:
		return fault.Invalid("--step moves a window, so it needs --window")
	case s.DropAbsent && s.PartitionBy == "" && s.Window == 0:
		return fault.Invalid("--drop-absent needs --partition-by or --window; graphlearn drop removes a single network")
	case s.PartitionBy != "" && !partitioned:
		return fault.Invalid("a source of type %T cannot be partitioned", job.Source)
	case s.Window > 0 && job.Target.NodeLabel != "":
		return fault.Invalid("--window cannot be used with --node-label: the windows would overwrite each other's properties on those nodes")
	}
	return nil
}

// read makes the one pass over the source, and over the ties. Without PartitionBy there is one partition, the whole.
func (s Split) read(ctx context.Context, job Job, progress func(string)) (partitions []schema.Partition, err error) {
	source, began := job.Source, time.Now()
	if s.PartitionBy != "" {
		partitions, err = source.(PartitionedSource).ReadPartitions(ctx, s.PartitionBy)
	} else {
		partitions = make([]schema.Partition, 1)
		partitions[0].Table, err = source.Read(ctx)
	}
	if err != nil {
		return nil, err
	}
	partitions = slices.Clone(partitions)
	if job.Out.Path != "" {
		refuseSharedFolders(partitions, runtime.GOOS)
	}
	var tables []*schema.Table
	for i := range partitions {
		p := &partitions[i]
		if p.Err != nil {
			continue
		}
		p.Table = dated(p.Table, began)
		if games := p.Table.Games.Len(); games < s.Window {
			p.Table, p.Err = nil, fault.Invalid("--window is %d, but the table has only %d games", s.Window, games)
			continue
		}
		if guess := p.Table.GameOrderGuess; s.Window > 0 && guess != "" {
			p.Table.Warnings = append(p.Table.Warnings, "--window may not follow time: "+guess+"; name the games by dates such as 2024-01-31, or by numbers")
		}
		tables = append(tables, p.Table)
	}
	if s.PartitionBy == "" && partitions[0].Err != nil {
		return nil, partitions[0].Err
	}
	return partitions, job.readTies(ctx, progress, tables...)
}

// jobFor narrows a batch's job to one partition.
func (s Split) jobFor(job Job, value string) Job {
	if s.PartitionBy == "" {
		return job
	}
	return job.child("/", value)
}

// child is the job of a partition or window, with a name and a folder of its own.
func (job Job) child(separator, name string) Job {
	if job.Target.Network == "" {
		separator = ""
	}
	job.Target.Network += separator + name
	if job.Out.Path != "" {
		job.Out.Path = filepath.Join(job.Out.Path, folderName(name, runtime.GOOS))
	}
	return job
}
