package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// learn solves, adds the measures, and stores the result before anything is published.
func (r *run) learn(ctx context.Context, table *schema.Table, stored *store.Entry) error {
	settings := r.job.Settings
	if settings.Start == nil && !r.job.Force {
		settings.Start = r.warmStart(ctx, stored)
	}
	settings.Progress = func(state learner.Progress) {
		r.progress(describeProgress(state))
		if r.job.Settings.Progress != nil {
			r.job.Settings.Progress(state)
		}
	}
	done := r.stage("learn", "learning")
	learned, err := learner.Learn(ctx, table, settings)
	done()
	if err != nil {
		return err
	}
	s := r.summary
	r.network, r.score = learned.Network, learned.Score
	s.Fit, s.Assessment, s.Edges, s.LearnedAt = learned.Fit, learned.Assessment, len(learned.Network.Edges), time.Now().UTC()
	s.FormatVersion = r.network.FormatVersion()
	if s.Learner == string(learner.Auto) {
		s.WarmStart = ""
	}
	for _, treatment := range s.Treatments {
		r.logStage(treatment.Description, "treatment", treatment.Name)
	}
	if s.Choice != "" {
		r.logStage(s.Choice)
	}
	figures := []any{"learner", s.Learner, "edges", s.Edges, "beta", s.Beta, "spectralRadius", s.SpectralRadius}
	if s.Gap > 0 {
		figures = append(figures, "gap", s.Gap)
	}
	r.logStage("learned", figures...)
	r.warn(learned.Warnings...)

	if err := r.measure(ctx, learned.Actions, table.Events); err != nil {
		return err
	}
	if !r.recorded {
		return nil
	}
	defer r.stage("store", "storing the network")()
	return r.store.SaveResult(ctx, s, r.network)
}

// warmStart finds a network to start from: the window before, or else the last
// run. One that cannot be loaded costs only time, so that is no error.
func (r *run) warmStart(ctx context.Context, stored *store.Entry) *schema.Network {
	// The default learner always starts afresh, so after it a load would most likely be wasted.
	if stored != nil && stored.Learner == string(learner.Auto) || r.before != nil && r.before.Run.Learner == string(learner.Auto) {
		return nil
	}
	if r.before != nil && r.before.Network != nil {
		r.summary.WarmStart = r.before.Run.ID
		return r.before.Network
	}
	if stored == nil && r.before == nil {
		return nil
	}
	defer r.stage("load", "loading the last network")()
	if stored == nil && r.store != nil {
		stored, _ = r.store.Latest(ctx, r.before.Run.Network)
	}
	if stored != nil {
		if network, err := r.store.Network(ctx, stored); err == nil {
			r.summary.WarmStart = stored.ID
			return network
		}
	} else if r.graph != nil {
		if network, earlier, err := r.graph.WithLabelPrefix(r.job.Target.LabelPrefix).Read(ctx, r.before.Run.Network); err == nil {
			r.summary.WarmStart = earlier.ID
			return network
		}
	}
	return nil
}

func describeProgress(state learner.Progress) string {
	status := "learning: " + state.Stage
	if state.Iterations > 0 {
		status += fmt.Sprintf(", iteration %d, %d edges", state.Iterations, state.Edges)
	}
	if state.Gap > 0 {
		status += fmt.Sprintf(", gap %.1e", state.Gap)
	}
	return status
}

func (r *run) measure(ctx context.Context, actions []float64, events *schema.Cells) error {
	defer r.stage("analyze", "finding communities and key players")()
	options := r.job.analysis()
	options.Events = events
	measures, warnings, err := analysis.Measures(ctx, r.network, actions, options)
	r.network.PlayerMeasures = slices.Concat(r.network.PlayerMeasures, measures)
	r.warn(warnings...)
	return err
}
