// Package simulate plays quadratic games on a random network, so that a learner
// can be measured against a known truth.
//
// Time and memory grow with N K + edges. The same settings give the same games.
package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Graph names a model of random networks.
type Graph string

// The models.
const (
	ErdosRenyi     Graph = "erdos-renyi"     // every pair is tied with the same chance
	WattsStrogatz  Graph = "watts-strogatz"  // a ring with some edges moved: a small world
	BarabasiAlbert Graph = "barabasi-albert" // newcomers prefer the well connected
)

// Benefits names a distribution of the marginal benefits.
type Benefits string

// The distributions. L is the Laplacian of the unweighted network.
const (
	Independent Benefits = "independent" // N(0, I)
	Homophilous Benefits = "homophilous" // N(0, L†)
	// The three strengths mix the eigenvectors in the first, second and third
	// quarter of L's spectrum, counted from the smoothest.
	StrongHomophily Benefits = "strong-homophily"
	MediumHomophily Benefits = "medium-homophily"
	WeakHomophily   Benefits = "weak-homophily"
)

// Settings describe the games. The zero value is the paper's small world.
type Settings struct {
	Players int   // 20 if zero
	Games   int   // 50 if zero
	Graph   Graph // WattsStrogatz if empty
	// Degree is the mean number of neighbours. Zero means the paper's: 3.8 for
	// ErdosRenyi (p = 0.2 at 20 players), log2 N for WattsStrogatz and 2 for
	// BarabasiAlbert (m = 1). The last two round it down to an even number.
	Degree float64
	// Rewire is the chance that WattsStrogatz moves an edge, 0.2 if nil.
	Rewire *float64
	// Radius is the spectral radius of beta G, 0.6 if nil. A negative one makes
	// beta negative, and 0 makes the actions independent of the network.
	Radius   *float64
	Benefits Benefits // Independent if empty
	// Noise is the standard deviation of the noise in the benefits, √0.1 if nil.
	Noise *float64
	// Gaps is the chance that a cell of the table is a gap (NaN).
	Gaps float64
	Seed uint64
}

// Play draws a network and benefits, and returns the equilibrium actions with
// the truth behind them. Players and games are numbered from 1.
//
// The truth is on the learners' scale: its weights are equal and sum to N, its
// Beta goes with those weights, and its Benefits include their noise.
func Play(ctx context.Context, s Settings) (*schema.Table, *schema.Network, error) {
	s = s.withDefaults()
	if err := s.check(); err != nil {
		return nil, nil, err
	}
	n, k := s.Players, s.Games
	// A stream for each part lets an experiment vary one part and keep the rest.
	stream := func(part uint64) *rand.Rand { return rand.New(rand.NewPCG(s.Seed, part)) }

	edges := s.drawGraph(stream(1))
	if len(edges) == 0 {
		return nil, nil, fault.Invalid("the network came out with no edge: raise the degree (%g) or change the seed", s.Degree)
	}
	g := sparse.FromEdges(n, edges, 0)
	benefits, err := s.drawBenefits(ctx, g, edges, stream(2))
	if err != nil {
		return nil, nil, fmt.Errorf("drawing the benefits: %w", err)
	}
	floats.AddScaled(benefits, *s.Noise, normals(stream(3), n*k))

	beta := *s.Radius / g.SpectralRadius()
	actions := make([]float64, n*k)
	if err := (sparse.System{G: g, Scale: beta}).Solve(ctx, actions, benefits, k, 1e-13); err != nil {
		return nil, nil, fmt.Errorf("finding the equilibrium: %w", err)
	}
	if s.Gaps > 0 {
		gaps := stream(4)
		for c := range actions {
			if gaps.Float64() < s.Gaps {
				actions[c] = math.NaN()
			}
		}
	}

	weight := float64(n) / float64(2*len(edges))
	for e := range edges {
		edges[e].Weight = weight
	}
	players, games := numbered(n), numbered(k)
	return &schema.Table{Players: players, Games: games, Actions: actions},
		&schema.Network{Players: players, Games: games, Beta: beta / weight, Edges: edges, Benefits: benefits}, nil
}

func (s Settings) withDefaults() Settings {
	s.Players, s.Games = cmp.Or(s.Players, 20), cmp.Or(s.Games, 50)
	s.Graph, s.Benefits = cmp.Or(s.Graph, WattsStrogatz), cmp.Or(s.Benefits, Independent)
	s.Rewire, s.Radius = cmp.Or(s.Rewire, new(0.2)), cmp.Or(s.Radius, new(0.6))
	s.Noise = cmp.Or(s.Noise, new(math.Sqrt(0.1)))
	paper := map[Graph]float64{ErdosRenyi: 3.8, WattsStrogatz: max(2, math.Log2(float64(s.Players))), BarabasiAlbert: 2}
	s.Degree = cmp.Or(s.Degree, min(paper[s.Graph], float64(s.Players-1)))
	return s
}

func (s Settings) check() error {
	const maxCells, maxEdges = 250_000_000, 100_000_000
	n := float64(s.Players)
	switch {
	case s.Players < 3 || s.Games < 1:
		return fault.Invalid("%d players and %d games are too few: give at least 3 players and 1 game", s.Players, s.Games)
	case n*float64(s.Games) > maxCells:
		return fault.Invalid("%d players by %d games is above the limit of %d cells: give fewer", s.Players, s.Games, maxCells)
	case s.Graph != ErdosRenyi && s.Graph != WattsStrogatz && s.Graph != BarabasiAlbert:
		return fault.Invalid("unknown graph %q: use %s, %s or %s", s.Graph, ErdosRenyi, WattsStrogatz, BarabasiAlbert)
	case !(s.Degree > 0 && s.Degree <= n-1):
		return fault.Invalid("degree %g is impossible with %d players: give one above 0 and at most %d", s.Degree, s.Players, s.Players-1)
	case s.Graph != ErdosRenyi && s.Degree < 2:
		return fault.Invalid("degree %g is too low for %s: give 2 or more", s.Degree, s.Graph)
	case s.Degree*n/2 > maxEdges:
		return fault.Invalid("degree %g gives more than the limit of %d edges: lower it", s.Degree, maxEdges)
	case !(*s.Rewire >= 0 && *s.Rewire <= 1):
		return fault.Invalid("rewire is %g: give a chance from 0 to 1", *s.Rewire)
	case !(math.Abs(*s.Radius) < 1):
		return fault.Invalid("radius %g leaves the game no stable equilibrium: give one between -1 and 1", *s.Radius)
	case !(*s.Noise >= 0 && *s.Noise <= 1e100):
		return fault.Invalid("noise is %g: give a standard deviation from 0 to 1e100", *s.Noise)
	case !(s.Gaps >= 0 && s.Gaps < 1):
		return fault.Invalid("the share of gaps is %g: give one from 0 to below 1", s.Gaps)
	}
	if _, banded := quarters[s.Benefits]; !banded && s.Benefits != Independent && s.Benefits != Homophilous {
		return fault.Invalid("unknown benefits %q: use %s, %s, %s, %s or %s",
			s.Benefits, Independent, Homophilous, StrongHomophily, MediumHomophily, WeakHomophily)
	}
	return nil
}

func numbered(n int) schema.IDs {
	ids := schema.IDs{Text: make([]string, n), Integer: true}
	for i := range ids.Text {
		ids.Text[i] = strconv.Itoa(i + 1)
	}
	return ids
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}
