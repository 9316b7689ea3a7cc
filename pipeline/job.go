package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// Source gives a table of actions. The Source types of the packages postgres and file are such.
type Source interface {
	Read(ctx context.Context) (*schema.Table, error)
}

// PartitionedSource can also give a table for each value of a column, from one pass.
type PartitionedSource interface {
	Source
	ReadPartitions(ctx context.Context, column string) ([]schema.Partition, error)
}

// FromTable is the source of a table that is already in memory.
func FromTable(table *schema.Table) Source { return tableSource{table} }

type tableSource struct{ table *schema.Table }

func (s tableSource) Read(context.Context) (*schema.Table, error) { return s.table, nil }

// Job says what to learn and where to put it. It needs a Source and, to be
// published or stored, Target.Network; the zero value of the rest is a good default.
type Job struct {
	Source Source
	// KnownTies and PossibleTies, if set, give the table's fields of those names.
	KnownTies, PossibleTies TieSource
	Settings                learner.Settings
	// Clusters, if set, asks for that many communities by spectral clustering instead of Louvain's.
	Clusters int
	// Target names the network, and says how it appears in Neo4j.
	Target neo4j.Target
	Out    Folder
	// Keep, if set, prunes the network's history to that many runs.
	Keep int

	// DryRun learns and compares with the graph, but writes nothing anywhere.
	DryRun bool
	// Force learns afresh and publishes, even if table and settings are unchanged
	// or more than half of the published players would go.
	Force bool
	// AllowUnconverged accepts a solve that ran out of iterations.
	AllowUnconverged bool
}

// Folder says which files to write. With an empty Path there are none.
type Folder struct {
	Path string
	// Scores adds scores.csv, and GraphML the network for Gephi.
	Scores, GraphML bool
}

// validate finds what is wrong with a job before any server is asked.
func (p *Pipeline) validate(job Job) error {
	switch {
	case job.Source == nil:
		return fault.Invalid("the job has no source")
	case job.Clusters < 0:
		return fault.Invalid("--clusters is %d, but must be at least 1", job.Clusters)
	case job.Keep < 0:
		return fault.Invalid("--keep is %d, but must be at least 1", job.Keep)
	case job.Keep > 0 && p.config.Store == "":
		return fault.Invalid("--keep prunes the history, so it needs --store")
	case job.Out.Path == "" && (job.Out.Scores || job.Out.GraphML):
		return fault.Invalid("--scores and --graphml add files to a folder, so they need --out")
	}
	if err := cmp.Or(job.Settings.Validate(), job.validateTies()); err != nil {
		return err
	}
	if p.config.Neo4j != nil || p.config.Store != "" {
		if err := job.Target.Validate(); err != nil {
			return err
		}
	}
	if job.Out.Path != "" && !job.DryRun {
		return file.CheckFolder(job.Out.Path)
	}
	return nil
}

// recipe is all that shapes a result apart from the table. Its JSON form is in
// every fingerprint, so a new field must be left out when it is zero.
type recipe struct {
	Settings learner.Settings `json:"learner"`
	Clusters int              `json:"clusters,omitempty"`
	Target   neo4j.Target     `json:"target"`
}

func (job Job) recipe() recipe { return recipe{job.Settings, job.Clusters, job.Target} }

func (job Job) analysis() analysis.Options {
	return analysis.Options{Clusters: job.Clusters, Threads: job.Settings.Threads}
}

// storedSettings is what the history says of a run's job.
type storedSettings struct {
	recipe
	Source string `json:"source,omitempty"`
}

// hasLabelPrefix reports whether a stored run was made for those labels. The store knows
// a network by its name alone, so this keeps a drop from hiding one that the graph still has.
func hasLabelPrefix(stored *store.Entry, prefix string) bool {
	var settings storedSettings
	_ = json.Unmarshal(stored.Settings, &settings) // damaged settings have no prefix
	return settings.Target.LabelPrefix == prefix
}

// describe names a source, if it can name itself.
func describe(source any) string {
	if named, ok := source.(fmt.Stringer); ok {
		return named.String()
	}
	return ""
}

// dated returns a copy of a table, to which ties and warnings may be added. If its
// source has no clock of its own, it gets the time at which reading began.
func dated(table *schema.Table, began time.Time) *schema.Table {
	copied := *table
	copied.Warnings = slices.Clone(table.Warnings)
	if copied.ReadAt.IsZero() {
		copied.ReadAt = began
	}
	copied.ReadAt = copied.ReadAt.UTC()
	return &copied
}
