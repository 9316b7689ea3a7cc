package pipeline

import (
	"context"
	"fmt"
	"time"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

// Result is the outcome of one run.
type Result struct {
	// Run is always there, also after a failure.
	Run *schema.Run
	// Network is nil if the run had nothing to do, or failed before it had learned.
	Network *schema.Network
}

// Sync reads the job's source, learns its network, and writes that to the store,
// the graph and the folder, where there are such. If the graph and the store
// already have the result of this table and these settings, it neither solves
// nor publishes. The Result is never nil.
func (p *Pipeline) Sync(ctx context.Context, job Job) (*Result, error) {
	r := p.newRun(job)
	err := p.validate(job)
	if err == nil {
		err = r.sync(ctx)
	}
	return r.end(ctx, err)
}

// sync guards a run: one table that meets a bug must not take a whole batch with it, or go unrecorded.
func (r *run) sync(ctx context.Context) error {
	return crash.Guard(func() error { return r.steps(ctx) })
}

// steps is a run from its first connection to its last write. It connects before
// it reads, so that a wrong password costs no solve.
func (r *run) steps(ctx context.Context) error {
	if err := r.begin(ctx); err != nil {
		return err
	}
	table, err := r.read(ctx)
	if err != nil {
		return err
	}
	published, stored, err := r.lookUp(ctx)
	if err != nil {
		return err
	}
	inGraph := published != nil && published.Ready && r.equals(&published.Run)
	inStore := stored != nil && r.equals(&stored.Run)
	switch {
	case r.job.Out.Path != "" || r.graph != nil && !inGraph || r.store != nil && !inStore:
	case inGraph:
		return r.unchanged(&published.Run)
	case inStore:
		return r.unchanged(&stored.Run)
	}

	if err := r.refuseEarly(ctx, table, published); err != nil {
		return err
	}
	// Scores are not stored, so only a solve can give them.
	if inStore && !r.job.Out.Scores {
		err = r.reuse(ctx, stored)
	} else {
		err = r.learn(ctx, table, stored)
	}
	if err != nil {
		return err
	}
	if err := r.requireConvergence(); err != nil {
		return err
	}
	if inGraph {
		r.summary.Changes = &schema.Changes{}
	} else if err := r.publish(ctx, r.summary); err != nil {
		return err
	}
	return r.writeFolder()
}

func (r *run) read(ctx context.Context) (*schema.Table, error) {
	defer r.stage("read", "reading "+r.source)()
	began := time.Now()
	table, err := r.job.Source.Read(ctx)
	if err != nil {
		return nil, err
	}
	table = dated(table, began)
	if err := r.job.readTies(ctx, r.progress, table); err != nil {
		return nil, err
	}
	s := r.summary
	noteTable(s, table)
	r.logStage("read", "players", s.Players, "games", s.Games)
	r.warn(table.Warnings...)
	s.Fingerprint, err = fingerprint(table, r.job.recipe(), s.Window)
	return table, err
}

// noteTable says in a run's summary what was read.
func noteTable(s *schema.Run, table *schema.Table) {
	s.Players, s.Games, s.ReadAt = table.Players.Len(), table.Games.Len(), table.ReadAt
	s.KnownTies, s.PossibleTies = len(table.KnownTies), len(table.PossibleTies)
	if table.Events != nil {
		s.Events = len(table.Events.Values)
	}
	for _, control := range table.Controls {
		s.Controls = append(s.Controls, control.Name)
	}
}

// lookUp returns what the graph and the store have under the network's name; either may be nil.
func (r *run) lookUp(ctx context.Context) (published *neo4j.Published, stored *store.Entry, err error) {
	defer r.stage("compare", "comparing with the last run")()
	if r.graph != nil {
		if published, err = r.graph.Current(ctx, r.job.Target); err != nil {
			return nil, nil, err
		}
	}
	if r.store != nil {
		stored, err = r.store.Latest(ctx, r.summary.Network)
	}
	return published, stored, err
}

// equals compares the partition too, as that decides whether a batch may drop the network.
func (r *run) equals(earlier *schema.Run) bool {
	return !r.job.Force && earlier.Fingerprint == r.summary.Fingerprint && earlier.Partition == r.summary.Partition
}

func (r *run) unchanged(earlier *schema.Run) error {
	r.adopt(earlier)
	r.warn(earlier.Warnings...)
	r.summary.Status = schema.Unchanged
	if r.graph != nil {
		r.summary.Changes = &schema.Changes{}
	}
	return nil
}

// adopt takes over what an earlier run says of the same network.
func (r *run) adopt(earlier *schema.Run) {
	s := r.summary
	s.FormatVersion = max(firstFormat, earlier.FormatVersion)
	s.Players, s.Games, s.Edges = earlier.Players, earlier.Games, earlier.Edges
	s.Events, s.Controls, s.KnownTies, s.PossibleTies = earlier.Events, earlier.Controls, earlier.KnownTies, earlier.PossibleTies
	s.Fit, s.Assessment, s.Fingerprint, s.LearnedAt = earlier.Fit, earlier.Assessment, earlier.Fingerprint, earlier.LearnedAt
}

// refuseEarly spares a solve whose result could not be written.
func (r *run) refuseEarly(ctx context.Context, table *schema.Table, published *neo4j.Published) error {
	if err := r.job.analysis().Validate(r.summary.Players); err != nil {
		return err
	}
	// A first publication is where other people's nodes and constraints get in the way.
	// A batch's networks are small and many, so there the solve costs less than asking.
	if published == nil && r.graph != nil && r.summary.Batch == "" {
		if err := r.rehearse(ctx, table); err != nil {
			return err
		}
	}
	if published != nil && !r.job.Force && !r.job.DryRun {
		if err := refuseLoss(published, r.summary.Players); err != nil {
			return err
		}
	}
	if r.job.Out.Scores {
		return file.CheckScores(r.summary.Players)
	}
	return nil
}

// rehearse logs what the publication will warn of, while there is still time to stop it.
func (r *run) rehearse(ctx context.Context, table *schema.Table) error {
	defer r.stage("compare", "looking at the graph")()
	target := r.job.Target
	// Any players to lose are those of an overlapping first run, and only the publication can tell which run is later.
	warnings, err := r.graph.Rehearse(ctx, target, map[string]*schema.Table{target.Network: table}, neo4j.PublishOptions{Force: true})
	for _, warning := range warnings {
		r.logWarning(warning)
	}
	return err
}

// refuseLoss goes by counts. Publishing has the last word, as it knows the players by name.
func refuseLoss(published *neo4j.Published, players int) error {
	if !published.Ready || 2*players >= published.Run.Players {
		return nil
	}
	return fault.Invalid("the source has %d players and the published network %q has %d, so more than half would be removed; "+
		"check that the source is fully loaded, or pass --force", players, published.Target.Network, published.Run.Players)
}

func (r *run) reuse(ctx context.Context, stored *store.Entry) (err error) {
	defer r.stage("load", "loading run "+stored.ID)()
	if r.network, err = r.store.Network(ctx, stored); err != nil {
		return err
	}
	r.adopt(&stored.Run)
	r.warn(stored.ResultWarnings...)
	r.summary.Reused = stored.ID
	r.logStage("loaded from the store", "run", stored.ID, "edges", r.summary.Edges)
	return nil
}

func (r *run) requireConvergence() error {
	if r.summary.Converged || r.job.AllowUnconverged {
		return nil
	}
	fix := "raise --max-iterations or --tolerance"
	if r.job.Source == nil {
		// A stored run is being published, and nothing is solved.
		fix = "choose another run"
	}
	return fault.Invalid("the solve did not converge (gap %.2g after %d iterations), so its network is not published; %s, or pass --allow-unconverged",
		r.summary.Gap, r.summary.Iterations, fix)
}

// publish puts the network in the graph, as the result of the run credited.
func (r *run) publish(ctx context.Context, credited *schema.Run) error {
	if r.graph == nil {
		return nil
	}
	defer r.stage("publish", "publishing to Neo4j")()
	write := r.graph.Publish
	if r.job.DryRun {
		write = r.graph.Diff
	}
	outcome, err := write(ctx, r.job.Target, r.network, credited, neo4j.PublishOptions{
		Force:    r.job.Force,
		Progress: func(done, total int) { r.progress(fmt.Sprintf("publishing to Neo4j: %d of %d changes", done, total)) },
	})
	if err != nil {
		return err
	}
	r.summary.Changes = &outcome.Changes
	r.warn(outcome.Warnings...)
	return nil
}

func (r *run) writeFolder() error {
	out := r.job.Out
	if out.Path == "" || r.job.DryRun {
		return nil
	}
	options := file.ResultOptions{GraphML: out.GraphML, Threads: r.job.Settings.Threads}
	if out.Scores {
		options.Score = r.score
	}
	r.summary.Seconds["total"] = time.Since(r.began).Seconds()
	defer r.stage("write", "writing "+out.Path)()
	return file.WriteResult(out.Path, r.network, r.summary, options)
}
