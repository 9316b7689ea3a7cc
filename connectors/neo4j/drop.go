package neo4j

import (
	"context"
	"errors"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Drop removes what publications wrote for a network, wherever its target put
// it. A Player that has someone else's label, property or relationship stays,
// with only its network and id. The constraints stay, since networks share them.
//
// The error is [ErrNotFound] if there is no such network.
func (g *Graph) Drop(ctx context.Context, network string) (*Outcome, error) {
	target := g.named(network)
	if err := target.Validate(); err != nil {
		return nil, err
	}
	w, err := g.newWriter(ctx, target, removal{target}, 0, nil)
	if err != nil {
		return nil, err
	}
	outcome, err := w.write(ctx)
	if errors.Is(err, ErrNotFound) {
		// An earlier try did the work, and only the answer to its commit was lost.
		if w.outcome != nil {
			return w.outcome, nil
		}
		return nil, g.notFound(ctx, network)
	}
	return outcome, err
}

// removal is the job of making a target equal to the empty network.
type removal struct{ target Target }

func (r removal) lock(tx *transaction) (*header, error) { return lockHeader(tx, r.target, false) }

func (r removal) plan(tx *transaction, h *header) (*plan, error) {
	if h == nil {
		return nil, fault.Invalid("%w", ErrNotFound)
	}
	return newPlan(tx, h.target, h, &content{&schema.Network{}, h.keys()})
}

func (r removal) claim() params { return params{} }

func (r removal) finish(tx *transaction, _ *plan) error { return deleteHeader(tx, r.target) }

func (r removal) overtaken() error {
	return fault.Temporary("another run took over network %q while it was being dropped; stop its syncs and try again", r.target.Network)
}
