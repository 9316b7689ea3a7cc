package neo4j

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// clockSlack is how far two machines' clocks may differ.
const clockSlack = 5 * time.Minute

// PublishOptions adjust a publication. The zero value is safe.
type PublishOptions struct {
	// Force lets a publication remove more than half of the players.
	Force bool
	// Progress, if any, is told how many nodes and relationships are written. It starts again after a retry.
	Progress func(done, total int)
}

// Outcome is what a publication or a drop did, or what a publication would do.
type Outcome struct {
	Changes schema.Changes
	// Warnings report skipped players, a missing index, a new constraint on other people's nodes and the use of batches.
	Warnings []string
	// Batched says that the changes were too large for one transaction.
	Batched bool
}

// Publish makes the target equal to the network, and records the run with it.
// It touches only what the network owns, and creates the constraints it needs.
//
// The error is [ErrSuperseded] if a run with a later ReadAt has been or is
// being published. After any failure the graph holds the old network or the
// new one, or has the status "publishing" until the next publication ends.
func (g *Graph) Publish(ctx context.Context, target Target, network *schema.Network, run *schema.Run, options PublishOptions) (*Outcome, error) {
	p, err := newPublication(target, network, run, options)
	if err != nil {
		return nil, err
	}
	w, err := p.writer(ctx, g)
	if err != nil {
		return nil, err
	}
	if err := g.retry(ctx, func() error { return g.ensureConstraints(ctx, target) }); err != nil {
		return nil, err
	}
	outcome, err := w.write(ctx)
	if err != nil {
		return nil, err
	}
	outcome.Warnings = slices.Concat(p.warnings, outcome.Warnings)
	return outcome, nil
}

// Diff says what [Graph.Publish] would do, and writes nothing. Where Publish
// would need Force, Diff gives the changes all the same, with a warning.
func (g *Graph) Diff(ctx context.Context, target Target, network *schema.Network, run *schema.Run, options PublishOptions) (*Outcome, error) {
	p, err := newPublication(target, network, run, options)
	if err != nil {
		return nil, err
	}
	w, err := p.writer(ctx, g)
	if err != nil {
		return nil, err
	}
	var difference *plan
	err = g.view(ctx, func(tx *transaction) error {
		h, err := readHeader(tx, target)
		if tx.beforeConstraints = h == nil; err == nil {
			difference, err = p.compare(tx, h)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	_, bytes := totals(difference.steps())
	outcome := &Outcome{Changes: difference.changes, Warnings: slices.Concat(p.warnings, difference.warnings), Batched: bytes > w.budget}
	if err := p.guard(difference); err != nil {
		outcome.Warnings = append(outcome.Warnings, "a real run would stop: "+err.Error())
	}
	if outcome.Batched {
		outcome.Warnings = append(outcome.Warnings, "the changes are too large for one transaction on this server, and would go in batches")
	}
	return outcome, nil
}

// publication is the job of making a target equal to a network.
type publication struct {
	target   Target
	content  *content
	run      schema.Run
	options  PublishOptions
	warnings []string
	// storedFormat is the version of the network that is being replaced.
	storedFormat int
}

func newPublication(target Target, network *schema.Network, run *schema.Run, options PublishOptions) (*publication, error) {
	c, err := newContent(target, network)
	if err != nil {
		return nil, err
	}
	p := &publication{target: target, content: c, options: options}
	if run != nil {
		p.run = *run
	}
	if p.run.ReadAt.IsZero() {
		p.run.ReadAt = time.Now()
	}
	p.run.FormatVersion = network.FormatVersion()
	p.run.Players, p.run.Games, p.run.Edges = network.Players.Len(), network.Games.Len(), len(network.Edges)
	return p, nil
}

func (p *publication) writer(ctx context.Context, g *Graph) (*writer, error) {
	err := g.retry(ctx, func() (err error) {
		p.warnings, err = g.schemaWarnings(ctx, p.target)
		return err
	})
	if err != nil {
		return nil, err
	}
	return g.newWriter(ctx, p.target, p, p.run.Players+p.run.Edges, p.options.Progress)
}

func (p *publication) lock(tx *transaction) (*header, error) {
	return lockHeader(tx, p.target, true)
}

func (p *publication) plan(tx *transaction, h *header) (*plan, error) {
	difference, err := p.compare(tx, h)
	if err != nil {
		return nil, err
	}
	return difference, p.guard(difference)
}

func (p *publication) compare(tx *transaction, h *header) (*plan, error) {
	if h != nil {
		p.storedFormat = h.count("formatVersion")
		if err := p.target.checkPlace(h); err != nil {
			return nil, err
		}
		if err := p.checkOrder(h); err != nil {
			return nil, err
		}
	}
	return newPlan(tx, p.target, h, p.content)
}

func (t Target) checkPlace(h *header) error {
	if t.samePlace(h.target) {
		return nil
	}
	return fault.Invalid("network %q is on %s, not on %s; use those flags, or graphlearn drop it first", t.Network, h.target.place(), t.place())
}

func (p *publication) checkOrder(h *header) error {
	switch theirs := h.readAt(); {
	case !theirs.After(p.run.ReadAt):
		return nil
	// Or else one run on a machine with a wrong clock would stop all later ones.
	case time.Until(theirs) > clockSlack:
		warning := fmt.Sprintf("the published network was read at %s, which is in the future, so it is not taken for newer; check the machines' clocks", theirs.Format(time.RFC3339))
		if !slices.Contains(p.warnings, warning) {
			p.warnings = append(p.warnings, warning)
		}
		return nil
	default:
		return fmt.Errorf("%w: network %q was read at %s, and this run at %s", ErrSuperseded,
			p.target.Network, theirs.Format(time.RFC3339Nano), p.run.ReadAt.UTC().Format(time.RFC3339Nano))
	}
}

// guard stops what a half-loaded source looks like.
func (p *publication) guard(difference *plan) error {
	if removed := difference.changes.Players.Removed; 2*removed > difference.members && !p.options.Force {
		return fault.Invalid("this would remove %d of the %d players of network %q, more than half; check that the source is fully loaded, or pass --force",
			removed, difference.members, p.target.Network)
	}
	return nil
}

// claim keeps the later of two formats while the graph is a mixture of two networks.
func (p *publication) claim() params {
	properties := claimProperties(p.target, &p.run, p.content.Games)
	properties["formatVersion"] = max(p.run.FormatVersion, p.storedFormat)
	return properties
}

func (p *publication) finish(tx *transaction, difference *plan) error {
	properties, err := readyProperties(difference, p.run)
	if err != nil {
		return err
	}
	return writeHeader(tx, p.target, properties)
}

func (p *publication) overtaken() error {
	return fmt.Errorf("%w: another run took over network %q", ErrSuperseded, p.target.Network)
}
