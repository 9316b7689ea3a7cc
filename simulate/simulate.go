// Package simulate plays quadratic games on a random network, so that a learner
// can be measured against a known truth.
//
// Time and memory grow with N K + edges, or in an event log with its rows. The same settings give the same games.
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

	// Substitutes is the chance that a tie's weight is negative.
	Substitutes float64
	// Departures are what real tables add to the model, such as CommonShocks | Counts.
	Departures Departures

	// Events asks for an event log. Each player draws games of its own, the game numbered r
	// with a chance proportional to 1/(r + 20), and then takes up some of each neighbour's.
	// Radius, Benefits, Noise, Gaps, Substitutes and Departures do not apply to it.
	Events bool
	// OwnGames is the mean number of a player's own draws in an event log, 20 if zero.
	OwnGames float64
	// TakeUp is the chance that a player takes up one of a neighbour's own draws, 0.15 if nil.
	TakeUp *float64
}

// Play draws a network and benefits, and returns the equilibrium actions with
// the truth behind them. Players and games are numbered from 1.
//
// The truth is on the learners' scale: its weights are of one size, their sizes sum to N, its
// Beta goes with those weights, and its Benefits include their noise. Departures other than
// Memory change the table alone. An event log leaves out the games that nobody drew. Its
// true EventBenefits count the players' own draws, and its Beta is the share of all draws that are taken up.
func Play(ctx context.Context, s Settings) (*schema.Table, *schema.Network, error) {
	if err := s.checkLayout(); err != nil {
		return nil, nil, err
	}
	s = s.withDefaults()
	if err := s.check(); err != nil {
		return nil, nil, err
	}
	edges := s.drawGraph(s.stream(graphStream))
	if len(edges) == 0 {
		return nil, nil, fault.Invalid("the network came out with no edge: raise --degree (%g) or change --seed", s.Degree)
	}
	table, truth := &schema.Table{Players: numbered(s.Players)}, &schema.Network{Edges: edges}
	play := s.playTable
	if s.Events {
		play = s.playLog
	}
	if err := play(ctx, table, truth); err != nil {
		return nil, nil, err
	}
	// The games were played on weights of size 1.
	weight := float64(s.Players) / float64(2*len(edges))
	for e := range edges {
		edges[e].Weight *= weight
	}
	truth.Players, truth.Games, truth.Beta = table.Players, table.Games, truth.Beta/weight
	return table, truth, nil
}

// A random stream for each part lets an experiment vary one part and keep the rest.
// The numbers must stay as they are, or a seed would give other games.
const (
	graphStream = 1 + iota
	benefitsStream
	noiseStream
	gapsStream
	signsStream
	ownGamesStream
	takeUpStream
	firstDepartureStream
)

func (s Settings) stream(part uint64) *rand.Rand { return rand.New(rand.NewPCG(s.Seed, part)) }

// playTable fills in the table's games and actions, and the truth's benefits, signs and beta.
func (s Settings) playTable(ctx context.Context, table *schema.Table, truth *schema.Network) error {
	n, k := s.Players, s.Games
	g := sparse.FromEdges(n, truth.Edges, 0)
	benefits, err := s.drawBenefits(ctx, g, truth.Edges, s.stream(benefitsStream))
	if err != nil {
		return fmt.Errorf("drawing the benefits: %w", err)
	}
	floats.AddScaled(benefits, *s.Noise, normals(s.stream(noiseStream), n*k))
	if s.Departures&Memory != 0 {
		remember(benefits, k)
	}
	if s.Substitutes > 0 {
		signs := s.stream(signsStream)
		for e := range truth.Edges {
			if signs.Float64() < s.Substitutes {
				truth.Edges[e].Weight = -1
			}
		}
		g = sparse.FromEdges(n, truth.Edges, 0)
	}

	truth.Benefits, truth.Beta = benefits, *s.Radius/g.SpectralRadius()
	table.Games, table.Actions = numbered(k), make([]float64, n*k)
	game := sparse.System{G: g, Scale: truth.Beta}
	if err := game.Solve(ctx, table.Actions, benefits, k, 1e-13); err != nil {
		return fmt.Errorf("finding the equilibrium: %w", err)
	}
	if err := s.depart(ctx, table, game); err != nil {
		return err
	}
	if s.Gaps > 0 {
		gaps := s.stream(gapsStream)
		for c := range table.Actions {
			if gaps.Float64() < s.Gaps {
				table.Actions[c] = math.NaN()
			}
		}
	}
	return nil
}

func (s Settings) withDefaults() Settings {
	s.Players, s.Games = cmp.Or(s.Players, 20), cmp.Or(s.Games, 50)
	s.Graph, s.Benefits = cmp.Or(s.Graph, WattsStrogatz), cmp.Or(s.Benefits, Independent)
	s.Rewire, s.Radius = cmp.Or(s.Rewire, new(0.2)), cmp.Or(s.Radius, new(0.6))
	s.Noise = cmp.Or(s.Noise, new(math.Sqrt(0.1)))
	s.OwnGames, s.TakeUp = cmp.Or(s.OwnGames, 20), cmp.Or(s.TakeUp, new(0.15))
	paper := map[Graph]float64{ErdosRenyi: 3.8, WattsStrogatz: max(2, math.Log2(float64(s.Players))), BarabasiAlbert: 2}
	s.Degree = cmp.Or(s.Degree, min(paper[s.Graph], float64(s.Players-1)))
	return s
}

// checkLayout refuses the settings that would be ignored.
func (s Settings) checkLayout() error {
	if !s.Events {
		if s.OwnGames != 0 || s.TakeUp != nil {
			return fault.Invalid("--own-games and --take-up shape an event log: add --layout events, or leave them out")
		}
		return nil
	}
	for _, setting := range []struct {
		flag  string
		given bool
	}{
		{"radius", s.Radius != nil}, {"benefits", s.Benefits != ""}, {"noise", s.Noise != nil},
		{"gaps", s.Gaps != 0}, {"substitutes", s.Substitutes != 0}, {"departures", s.Departures != 0},
	} {
		if setting.given {
			return fault.Invalid("--%s does not apply to an event log, which --own-games and --take-up shape: leave it out", setting.flag)
		}
	}
	return nil
}

func (s Settings) check() error {
	const maxCells, maxEdges = 250_000_000, 100_000_000
	n := float64(s.Players)
	switch {
	case s.Players < 3 || s.Games < 1:
		return fault.Invalid("%d players and %d games are too few: give at least 3 players and 1 game", s.Players, s.Games)
	case !s.Events && n*float64(s.Games) > maxCells:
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
	case !(s.Substitutes >= 0 && s.Substitutes <= 1):
		return fault.Invalid("the share of substitutes is %g: give one from 0 to 1", s.Substitutes)
	case s.Substitutes > 0 && *s.Radius < 0:
		return fault.Invalid("beta is positive in a network of both signs: with --substitutes, give --radius %g", -*s.Radius)
	case s.Departures >= 1<<len(departureNames):
		return fault.Invalid("the departures %#x are not all known: combine the constants of package simulate", uint(s.Departures))
	case !(s.OwnGames >= 1):
		return fault.Invalid("--own-games is %g: give 1 or more", s.OwnGames)
	case !(*s.TakeUp >= 0 && *s.TakeUp <= 1):
		return fault.Invalid("--take-up is %g: give a chance from 0 to 1", *s.TakeUp)
	case s.Events && max(float64(s.Games), n*s.OwnGames*(1+s.Degree**s.TakeUp)) > maxCells:
		return fault.Invalid("the log would pass the limit of %d rows or games: lower --players, --games, --own-games or --take-up", maxCells)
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
