package analysis

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

func denseGain(t *testing.T, network *schema.Network, changes []float64) float64 {
	t.Helper()
	changed := *network
	changed.Benefits = slices.Clone(network.Benefits)
	for c := range changed.Benefits {
		changed.Benefits[c] += changes[c/network.Games.Len()]
	}
	return floats.Sum(densePayoffs(t, &changed)) - floats.Sum(densePayoffs(t, network))
}

func spend(t *testing.T, network *schema.Network, budget float64) *Spending {
	t.Helper()
	got, err := TargetBudget(t.Context(), network, budget, Options{})
	if err != nil || len(got.Warnings) > 0 {
		t.Fatal(err, got)
	}
	return got
}

// wantOptimal checks the conditions for a global maximum: the whole budget is spent, and
// M²(b + x) = μx for a μ that is at least the largest eigenvalue of M².
func wantOptimal(t *testing.T, network *schema.Network, budget float64) {
	t.Helper()
	got, n, k := spend(t, network, budget), network.Players.Len(), network.Games.Len()
	wantClose(t, "the share of the budget spent", floats.Dot(got.Changes, got.Changes)/budget, 1, 1e-12)
	x, raised := mat.NewVecDense(n, got.Changes), mat.NewVecDense(n, nil)
	for i := range n {
		raised.SetVec(i, floats.Sum(network.Benefits[i*k:(i+1)*k])/float64(k)+got.Changes[i])
	}
	var square mat.Dense
	var gradient mat.VecDense
	inverse := denseInverse(t, network)
	square.Mul(inverse, inverse)
	gradient.MulVec(&square, raised)
	mu, size := mat.Dot(&gradient, x)/budget, gradient.Norm(2)
	gradient.AddScaledVec(&gradient, -mu, x)
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(n, square.RawMatrix().Data), false)
	if miss, top := gradient.Norm(2)/size, eigen.Values(nil)[n-1]; !(miss <= 1e-6 && mu >= top*(1-1e-8)) {
		t.Errorf("not optimal: gradient off by %.2g, multiplier %.10g against %.10g", miss, mu, top)
	}
	wantClose(t, "the gain", got.Gain, denseGain(t, network, got.Changes), 1e-8)
	wantClose(t, "the rise in total payoff", got.After.TotalPayoff-got.Before.TotalPayoff, got.Gain, 1e-8)
	each := math.Sqrt(budget / float64(n))
	wantClose(t, "the equal gain", got.EqualGain, max(denseGain(t, network, constant(n, each)), denseGain(t, network, constant(n, -each))), 1e-8)
}

func TestBudgetMatchesSearchingTheWholeSphere(t *testing.T) {
	const budget, steps = 2.0, 90
	for seed, beta := range []float64{0.6, -0.6} {
		network := gameOf(rand.New(rand.NewPCG(uint64(seed), 1)), 3, 2, beta, []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 1, Target: 2, Weight: 0.5}})
		best := 0.0
		for u := range steps + 1 {
			for v := range 2 * steps {
				ring, height := math.Sincos(math.Pi * float64(u) / steps)
				sin, cos := math.Sincos(math.Pi * float64(v) / steps)
				x := []float64{ring * sin, ring * cos, height}
				floats.Scale(math.Sqrt(budget), x)
				best = max(best, denseGain(t, network, x))
			}
		}
		if got := spend(t, network, budget).Gain; got < best-1e-9 || got > best*1.001 {
			t.Errorf("beta %v: gain %v, and the grid's best is %v", beta, got, best)
		}
	}
}

// awkwardGames makes games in which the benefits miss the leading mode, or that mode is not unique.
func awkwardGames(radius float64) map[string]*schema.Network {
	const n = 40
	games := map[string]*schema.Network{"plain": randomGame(1, n, 3, 5, radius), "no benefits": randomGame(2, n, 1, 5, radius)}
	clear(games["no benefits"].Benefits)
	for name, share := range map[string]float64{"hard": 0, "nearly hard": 1e-7, "only the mode": 1e20} {
		network := randomGame(3, n, 1, 5, radius)
		var eigen mat.EigenSym
		var vectors mat.Dense
		eigen.Factorize(denseSpill(network), true)
		eigen.VectorsTo(&vectors)
		mode := mat.Col(nil, n-1, &vectors)
		floats.AddScaled(network.Benefits, share-floats.Dot(mode, network.Benefits), mode)
		floats.Scale(1/max(1, share), network.Benefits)
		games[name] = network
	}
	var couples []schema.Edge
	for i := 0; i < n; i += 2 {
		couples = append(couples, schema.Edge{Source: i, Target: i + 1, Weight: 1})
	}
	games["repeated mode"] = gameOf(rand.New(rand.NewPCG(1, 1)), n, 1, radius, couples)
	games["repeated and hard"] = gameOf(rand.New(rand.NewPCG(1, 1)), n, 1, radius, couples)
	for i := 0; i < n; i += 2 {
		benefits := games["repeated and hard"].Benefits
		benefits[i+1] = -math.Copysign(1, radius) * benefits[i]
	}
	games["no ties"] = gameOf(rand.New(rand.NewPCG(1, 1)), n, 2, radius, nil)
	games["one player"] = gameOf(rand.New(rand.NewPCG(1, 1)), 1, 2, radius, nil)
	return games
}

func TestBudgetIsGloballyOptimal(t *testing.T) {
	for _, radius := range []float64{0.6, -0.6, 0.99, -0.99, 0} {
		for name, network := range awkwardGames(radius) {
			for _, budget := range []float64{1e-12, 0.01, 1, 100, 1e10} {
				t.Run(fmt.Sprint(name, radius, budget), func(t *testing.T) { wantOptimal(t, network, budget) })
			}
		}
	}
}

func TestBudgetsAtTheLimits(t *testing.T) {
	network := randomGame(1, 10, 2, 4, 0.5)
	if got := spend(t, network, 0); got.Gain != 0 || floats.Norm(got.Changes, 2) != 0 {
		t.Errorf("no budget gives %v", got.Changes)
	}
	for _, budget := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := TargetBudget(t.Context(), network, budget, Options{}); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("budget %v: got %v", budget, err)
		}
	}
}
