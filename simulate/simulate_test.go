package simulate

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

func play(t *testing.T, s Settings) (*schema.Table, *schema.Network) {
	t.Helper()
	table, truth, err := Play(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return table, truth
}

// roughness is the mean over the games of bᵀLb, for the unweighted network.
func roughness(truth *schema.Network) (sum float64) {
	k := truth.Games.Len()
	for _, e := range truth.Edges {
		sum += math.Pow(floats.Distance(truth.Benefits[e.Source*k:][:k], truth.Benefits[e.Target*k:][:k], 2), 2)
	}
	return sum / float64(k)
}

func TestActionsAreTheEquilibriumOfTheTruth(t *testing.T) {
	for _, graph := range []Graph{ErdosRenyi, WattsStrogatz, BarabasiAlbert} {
		for _, radius := range []float64{0.9, -0.6} {
			table, truth := play(t, Settings{Players: 300, Games: 5, Graph: graph, Degree: 6, Radius: &radius, Benefits: Homophilous})
			for e, edge := range truth.Edges {
				if edge.Source >= edge.Target || e > 0 && edge == truth.Edges[e-1] {
					t.Fatalf("%s: edge %v is a loop or a repeat", graph, edge)
				}
			}
			if degree := float64(len(truth.Edges)) / 150; math.Abs(degree-6) > 0.5 {
				t.Errorf("%s: mean degree %g, want 6", graph, degree)
			}
			g := sparse.FromEdges(300, truth.Edges, 0)
			if volume, got := floats.Sum(g.Values), truth.Beta*g.SpectralRadius(); math.Abs(volume-300) > 1e-9 || math.Abs(got-radius) > 1e-9 {
				t.Errorf("%s: volume %g and radius %g, want 300 and %g", graph, volume, got, radius)
			}
			benefits := make([]float64, len(table.Actions))
			sparse.System{G: g, Scale: truth.Beta}.Mul(benefits, table.Actions, 5)
			if !floats.EqualApprox(benefits, truth.Benefits, 1e-9) {
				t.Errorf("%s: (I - beta G) A is not B", graph)
			}
		}
	}
}

// Under N(0, L†), bᵀLb is chi-squared with one degree of freedom for each player beyond a component's first.
func TestHomophilousBenefitsHaveTheLaplacianAsPrecision(t *testing.T) {
	for _, graph := range []Graph{ErdosRenyi, WattsStrogatz, BarabasiAlbert} {
		_, truth := play(t, Settings{Players: 100, Games: 1000, Graph: graph, Benefits: Homophilous, Noise: new(0.0)})
		groups, _ := components(sparse.FromEdges(100, truth.Edges, 0))
		if got, want := roughness(truth), float64(100-len(groups)); math.Abs(got-want) > 2 {
			t.Errorf("%s: roughness %g, want %g", graph, got, want)
		}
		if sum := floats.Sum(truth.Benefits); math.Abs(sum) > 1e-6 {
			t.Errorf("%s: benefits sum to %g", graph, sum)
		}
	}
}

func TestStrongerHomophilyIsSmoother(t *testing.T) {
	for _, players := range []int{20, 600} {
		last := 0.0
		for _, benefits := range []Benefits{StrongHomophily, MediumHomophily, WeakHomophily} {
			_, truth := play(t, Settings{Players: players, Games: 20, Benefits: benefits, Noise: new(0.0)})
			if roughness(truth) <= last {
				t.Errorf("%d players, %s: roughness %g after %g", players, benefits, roughness(truth), last)
			}
			last = roughness(truth)
		}
	}
}

func TestFilterApproachesTheProjection(t *testing.T) {
	_, truth := play(t, Settings{Players: 200})
	for e := range truth.Edges {
		truth.Edges[e].Weight = 1
	}
	g, x := sparse.FromEdges(200, truth.Edges, 0), normals(rand.New(rand.NewPCG(1, 1)), 200*20)
	for quarter := range 3 {
		exact, err := keepQuarterExactly(g, x, 20, quarter)
		filtered, filterErr := keepQuarterByFilter(t.Context(), g, x, 20, quarter)
		if err := errors.Join(err, filterErr); err != nil {
			t.Fatal(err)
		}
		if cosine := floats.Dot(exact, filtered) / floats.Norm(exact, 2) / floats.Norm(filtered, 2); cosine < 0.93 {
			t.Errorf("quarter %d: cosine %g", quarter, cosine)
		}
	}
}

func TestSeedDecidesTheGames(t *testing.T) {
	first, _ := play(t, Settings{Seed: 1})
	again, _ := play(t, Settings{Seed: 1})
	other, _ := play(t, Settings{Seed: 2})
	if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first, other) {
		t.Error("want the same table for one seed, and another for another")
	}
}

func TestBadSettingsAreInvalid(t *testing.T) {
	for _, s := range []Settings{
		{Players: 2}, {Games: -1}, {Players: 1e6, Games: 1e6}, {Graph: "ring"}, {Degree: 20}, {Degree: 1},
		{Graph: ErdosRenyi, Degree: 1e-9}, {Rewire: new(2.0)}, {Radius: new(1.0)}, {Radius: new(math.NaN())},
		{Noise: new(-1.0)}, {Gaps: 1}, {Benefits: "equal"},
		{Substitutes: 2}, {Substitutes: 0.5, Radius: new(-0.5)}, {Departures: 1 << 20}, {OwnGames: 5}, {Events: true, Departures: Trend},
		{Events: true, TakeUp: new(2.0)}, {Events: true, OwnGames: 0.5}, {Events: true, Players: 1e8},
	} {
		if _, _, err := Play(t.Context(), s); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func TestSubstitutesHaveNegativeWeights(t *testing.T) {
	table, truth := play(t, Settings{Players: 400, Games: 3, Substitutes: 0.4})
	g := sparse.FromEdges(400, truth.Edges, 0)
	volume, net := floats.Sum(g.Strengths()), floats.Sum(g.RowSums())
	if share := (1 - net/volume) / 2; math.Abs(volume-400) > 1e-9 || math.Abs(share-0.4) > 0.05 || math.Abs(truth.Beta*g.SpectralRadius()-0.6) > 1e-9 {
		t.Errorf("volume %g, a share %g of substitutes, beta %g", volume, share, truth.Beta)
	}
	benefits := make([]float64, len(table.Actions))
	sparse.System{G: g, Scale: truth.Beta}.Mul(benefits, table.Actions, 3)
	if !floats.EqualApprox(benefits, truth.Benefits, 1e-9) {
		t.Error("(I - beta G) A is not B")
	}
}
