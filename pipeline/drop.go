package pipeline

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/schema"
)

// DropOptions adjust [Pipeline.Drop].
type DropOptions struct {
	// All also drops the partitions and windows that batches have made under the name.
	All bool
	// LabelPrefix is that of the network's target.
	LabelPrefix string
}

// Removal is the summary of a drop.
type Removal struct {
	Network string `json:"network"`
	// Status is Unchanged if the graph had nothing to drop.
	Status schema.Status `json:"status"`
	Error  string        `json:"error,omitempty"`
	// Dropped names the networks that were removed from the graph, and Changes counts what they had.
	Dropped []string       `json:"dropped"`
	Changes schema.Changes `json:"changes"`
}

// Drop removes a network from Neo4j and from the store's views; its runs stay.
// One that is not there is no error, so that a scheduler may repeat a drop.
// The Removal is never nil: after a failure it lists what was dropped until then.
func (p *Pipeline) Drop(ctx context.Context, network string, options DropOptions) (*Removal, error) {
	removal := &Removal{Network: network, Status: schema.Unchanged, Dropped: []string{}}
	err := p.dropInto(ctx, removal, options)
	if err != nil {
		err = causeOf(ctx, err)
		removal.Status, removal.Error = schema.Failed, redact.Passwords(err.Error())
	}
	return removal, err
}

func (p *Pipeline) dropInto(ctx context.Context, removal *Removal, options DropOptions) error {
	network := removal.Network
	if err := (neo4j.Target{Network: network, LabelPrefix: options.LabelPrefix}).Validate(); err != nil {
		return err
	}
	if p.config.Neo4j == nil {
		return errNoGraph
	}
	names := []string{network}
	if options.All {
		known, err := p.latestRuns(ctx, network, options.LabelPrefix)
		if err != nil {
			return err
		}
		maps.DeleteFunc(known, func(_ string, run *schema.Run) bool { return !splitFrom(network, run) })
		names = append(names, slices.Sorted(maps.Keys(known))...)
	}

	for _, name := range names {
		changes, err := p.drop(ctx, name, options.LabelPrefix)
		if err != nil {
			return err
		}
		if changes == nil {
			continue
		}
		removal.Status, removal.Dropped = schema.Done, append(removal.Dropped, name)
		removal.Changes.Players.Removed += changes.Players.Removed
		removal.Changes.Edges.Removed += changes.Edges.Removed
		p.config.Logger.Info("dropped", "network", name, "players", changes.Players.Removed, "edges", changes.Edges.Removed)
	}
	if removal.Status == schema.Unchanged {
		message := "nothing to drop: Neo4j has no such network"
		if !options.All {
			message += "; if it was split into partitions or windows, pass --all"
		}
		if options.LabelPrefix == "" {
			message += "; if it has a --label-prefix, give that too"
		}
		p.config.Logger.Warn(message, "network", network)
	}
	return nil
}

// splitFrom reports whether a run recorded that it is a partition or a window of a network.
func splitFrom(network string, run *schema.Run) bool {
	whole := run.Network
	if run.Window != nil {
		whole = run.Window.Series
	}
	return run.Window != nil && whole == network || run.Partition != "" && whole == network+"/"+run.Partition
}

// drop returns nil if the graph did not have the network. The store alone may have known it.
func (p *Pipeline) drop(ctx context.Context, network, labelPrefix string) (changes *schema.Changes, err error) {
	p.config.Progress("dropping " + network)
	graph, history, err := p.open(ctx, labelPrefix)
	if err != nil {
		return nil, err
	}
	if graph != nil {
		if outcome, err := graph.Drop(ctx, network); err == nil {
			changes = &outcome.Changes
		} else if !errors.Is(err, neo4j.ErrNotFound) {
			return nil, err
		}
	}
	if history == nil {
		return changes, nil
	}
	latest, err := history.Latest(ctx, network)
	if err != nil || latest != nil && !hasLabelPrefix(latest, labelPrefix) {
		return changes, err
	}
	return changes, history.MarkDropped(ctx, network)
}
