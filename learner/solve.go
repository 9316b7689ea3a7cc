package learner

import (
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// learned is a network over the rows of a prepared table.
type learned struct {
	data *prepared
	// settings would learn the same again, with nothing left to search for.
	settings Settings
	edges    []schema.Edge
	// scales is the likelihood's D, and nil for the paper's learners.
	scales   []float64
	score    func(i, j int) float64
	fit      schema.Fit
	warnings []string
	// remedy, if set, replaces the usual advice for a solve that did not converge.
	remedy string
}

// network numbers the edges by the table's players.
func (l *learned) network() *schema.Network {
	table := l.data.table
	return &schema.Network{Players: table.Players, Games: table.Games, Beta: l.fit.Beta, Edges: l.data.restore(slices.Clone(l.edges))}
}

func (l *learned) radius() float64 {
	return spectralRadius(sparse.FromEdges(l.data.n, l.edges, l.settings.threads()), l.fit.Beta)
}

// learnFrom needs settings that name a learner other than Auto, and a normalisation.
func learnFrom(ctx context.Context, table *schema.Table, settings Settings) (*learned, error) {
	data, err := prepare(table, settings.Normalize, settings.threads())
	if err != nil {
		return nil, err
	}
	if settings.Degree > 0 {
		return solveForDegree(ctx, data, settings)
	}
	return solve(ctx, data, settings)
}

func solve(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
	settings.announce("solving")
	entry := settings.Learner.entry()
	if err := entry.checkPlayers(data.n); err != nil {
		return nil, err
	}
	found, err := entry.solve(ctx, data, settings)
	if err != nil {
		return nil, err
	}
	if len(found.edges) > settings.MaxEdges {
		return nil, fault.Invalid("the network has %d edges, and --max-edges is %d: thin it with --degree, or raise --max-edges",
			len(found.edges), settings.MaxEdges)
	}
	found.settings = settings
	found.fit.Learner, found.fit.Normalize = string(settings.Learner), string(settings.Normalize)
	if entry.beta == betaBorrowed {
		// Unless one is given it is the default, kept stable.
		found.fit.Beta = valueOr(settings.Beta, defaultBeta)
		if settings.Beta == nil || settings.AutoBeta {
			found.fit.Beta /= max(1, found.radius()/stableRadius)
		}
	}
	return found, nil
}

const (
	// defaultBeta is halfway to instability, where all players are equally strong.
	defaultBeta = 0.5
	// stableRadius is the most that a beta of our own choosing may give.
	stableRadius = 0.95
)

// toVolume scales the weights so that G's entries sum to n, and returns the mean strength before.
func toVolume(edges []schema.Edge, n int) (strength float64) {
	for _, e := range edges {
		strength += 2 * e.Weight / float64(n)
	}
	for e := range edges {
		edges[e].Weight /= strength
	}
	return strength
}

// chanceCorrelation is the correlation that chance gives each of n players with
// about four others. Asking more of a tie loses real ones, and less lets noise
// in; like the risk-inflation criterion, it grows as the root of log n.
func chanceCorrelation(n, k int) float64 {
	const strangers = 4
	deviate := math.Sqrt2 * math.Erfcinv(2*min(strangers/float64(n), 0.3))
	return math.Tanh(deviate / math.Sqrt(float64(k)))
}
