package analysis

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// exactDiagonalUpTo is the largest game whose matrix is factorised, at a cost of N³.
	exactDiagonalUpTo = 1000
	// Probing stops at a relative standard error of goodError for every player, or at
	// maxProbes. One above notableError earns a warning.
	goodError, notableError = 5e-3, 2e-2
	probesAtOnce, maxProbes = 16, 64
)

// keyPlayers gives a_i (M1)_i / M_ii, with its standard error where M_ii is estimated.
func keyPlayers(ctx context.Context, g game, meanActions, centrality []float64) ([]schema.Measure, []string, error) {
	key := schema.Measure{Name: schema.KeyPlayer, Values: floats.MulTo(make([]float64, g.players()), meanActions, centrality)}
	if g.players() <= exactDiagonalUpTo {
		diagonal, err := exactDiagonal(g)
		if err != nil {
			return nil, nil, err
		}
		floats.Div(key.Values, diagonal)
		return []schema.Measure{key}, nil, nil
	}
	diagonal, errors, err := estimateDiagonal(ctx, g)
	if err != nil {
		return nil, nil, err
	}
	floats.Div(key.Values, diagonal)
	if err := settleLeaders(ctx, g, key.Values, diagonal, errors); err != nil {
		return nil, nil, err
	}
	var warnings []string
	if worst := floats.Max(errors); worst > notableError {
		warnings = append(warnings, fmt.Sprintf(
			"keyPlayer is an estimate with a standard error of up to %.1f%%; keyPlayerError gives each player's", 100*worst))
	}
	for i, value := range key.Values {
		errors[i] *= math.Abs(value)
	}
	return []schema.Measure{key, {Name: schema.KeyPlayerError, Values: errors}}, warnings, nil
}

// settleLeaders makes key exact for whoever may be among the ten highest, which is the
// list that people read, as far as maxProbes columns of M allow.
func settleLeaders(ctx context.Context, g game, key, diagonal, relativeErrors []float64) error {
	const leaders = 10
	for range maxProbes / probesAtOnce {
		bounds := make([]float64, len(key))
		for i, value := range key {
			bounds[i] = -(value + 3*relativeErrors[i]*math.Abs(value))
		}
		order := ascending(bounds)
		unsure := func(i int) bool { return relativeErrors[i] > 0 }
		if !slices.ContainsFunc(order[:leaders], unsure) {
			break
		}
		order = slices.DeleteFunc(order, func(i int) bool { return !unsure(i) })
		pool := order[:min(probesAtOnce, len(order))]
		solved, err := g.columns(ctx, pool, 1e-10)
		if err != nil {
			return err
		}
		for _, i := range pool {
			key[i] *= diagonal[i] / solved[i][i]
			relativeErrors[i] = 0
		}
	}
	return nil
}

// exactDiagonal is that of M: with I - beta G = UᵀU, M_ii is the squared length of row i of U⁻¹.
func exactDiagonal(g game) ([]float64, error) {
	n := g.players()
	u := make([]float64, n*n)
	for i := range n {
		u[i*n+i] = 1
		neighbours, weights := g.g.Row(i)
		for e, j := range neighbours {
			u[i*n+int(j)] = -g.beta * weights[e]
		}
	}
	var lapack gonum.Implementation
	if !lapack.Dpotrf(blas.Upper, n, u, n) || !lapack.Dtrtri(blas.Upper, blas.NonUnit, n, u, n) {
		return nil, sparse.ErrNotPositive
	}
	diagonal := make([]float64, n)
	for i := range n {
		row := u[i*n+i : (i+1)*n]
		diagonal[i] = floats.Dot(row, row)
	}
	return diagonal, nil
}

// estimateDiagonal returns M_ii and its relative standard error.
//
// With S = beta G, M = I + S + S² + S³ + S⁴M. The short walks are counted exactly, and
// the rest, which is small, is probed. Near a radius of 1 the leading mode makes
// most of that rest and most of the noise, so then it too is taken exactly.
func estimateDiagonal(ctx context.Context, g game) (diagonal, relativeErrors []float64, err error) {
	short := shortWalks(g)
	diagonal, relativeErrors, err = probe(ctx, g, short, mode{vector: make([]float64, g.players())}, probesAtOnce)
	if err != nil || floats.Max(relativeErrors) <= goodError {
		return diagonal, relativeErrors, err
	}
	leading, err := g.leadingMode(ctx, 1e-5)
	if err != nil {
		return nil, nil, err
	}
	return probe(ctx, g, short, leading, maxProbes)
}

// probe adds the diagonal of S⁴M to short. Apart from the known mode's share, it
// is the mean of z_i (S⁴M z)_i over at most limit vectors z of random signs.
func probe(ctx context.Context, g game, short []float64, known mode, limit float64) (diagonal, relativeErrors []float64, err error) {
	const width = probesAtOnce
	n, gain := g.players(), math.Pow(known.value, 4)/(1-known.value)
	random := rand.New(rand.NewPCG(1, 1))
	signs, scratch := make([]float64, n*width), make([]float64, n*width)
	sums, squares := make([]float64, n), make([]float64, n)
	diagonal, relativeErrors = make([]float64, n), make([]float64, n)
	for probes := float64(width); ; probes += width {
		var overlap [width]float64
		for c := range signs {
			signs[c] = float64(random.Uint64()&2) - 1
			overlap[c%width] += signs[c] * known.vector[c/width]
		}
		image, err := g.solve(ctx, signs, width, 1e-5)
		if err != nil {
			return nil, nil, err
		}
		for range 2 {
			g.spill(scratch, image, width)
			g.spill(image, scratch, width)
		}
		for c, z := range signs {
			sample := z * (image[c] - gain*known.vector[c/width]*overlap[c%width])
			sums[c/width] += sample
			squares[c/width] += sample * sample
		}
		for i, v := range known.vector {
			mean := sums[i] / probes
			// M_ii is at least 1 in any stable game.
			diagonal[i] = max(1, short[i]+gain*v*v+mean)
			relativeErrors[i] = math.Sqrt(max(0, squares[i]/probes-mean*mean)/(probes-1)) / diagonal[i]
		}
		if probes >= limit || floats.Max(relativeErrors) <= goodError {
			return diagonal, relativeErrors, nil
		}
	}
}

// shortWalks is the diagonal of I + S² + S³.
func shortWalks(g game) []float64 {
	n := g.players()
	walks := make([]float64, n)
	degree := func(i int) int { return g.g.Starts[i+1] - g.g.Starts[i] }
	// Each tie points at its end of higher degree. A triangle is then met once, and
	// the count costs edges^1.5 at worst, however large the hubs.
	up := sparse.Matrix{
		Starts:  make([]int, 1, n+1),
		Columns: make([]int32, 0, len(g.g.Columns)/2),
		Values:  make([]float64, 0, len(g.g.Columns)/2),
	}
	for i := range n {
		neighbours, weights := g.g.Row(i)
		walks[i] = 1 + g.beta*g.beta*floats.Dot(weights, weights)
		for e, j := range neighbours {
			if more := degree(int(j)) - degree(i); more > 0 || more == 0 && int(j) > i {
				up.Columns, up.Values = append(up.Columns, j), append(up.Values, g.beta*weights[e])
			}
		}
		up.Starts = append(up.Starts, len(up.Columns))
	}
	toFirst := make([]float64, n)
	for first := range n {
		seconds, firstSides := up.Row(first)
		for e, second := range seconds {
			toFirst[second] = firstSides[e]
		}
		for e, second := range seconds {
			thirds, secondSides := up.Row(int(second))
			for f, third := range thirds {
				if closing := toFirst[third]; closing != 0 {
					bothWays := 2 * firstSides[e] * secondSides[f] * closing
					walks[first] += bothWays
					walks[second] += bothWays
					walks[third] += bothWays
				}
			}
		}
		for _, second := range seconds {
			toFirst[second] = 0
		}
	}
	return walks
}
