package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// stableBelow keeps a radius of exactly 1 from passing as stable by rounding.
	stableBelow = 1 - 1e-9
	// exactly is the relative residual of the solves whose results are returned.
	exactly = 1e-13
	// columnsAtOnce share each pass over the network, and bound the memory of a solve.
	columnsAtOnce = 16
)

// game is the matrix I - beta G.
type game struct {
	g    *sparse.Matrix
	beta float64
}

// newGame checks the network's edges, which may come from an edited file.
func newGame(network *schema.Network, threads int) (game, error) {
	n := network.Players.Len()
	if n == 0 || network.Games.Len() == 0 {
		return game{}, fault.Invalid("the network has %d players and %d games; it needs at least one of each", n, network.Games.Len())
	}
	if !finite(network.Beta) {
		return game{}, fault.Invalid("beta is %v; it must be a finite number", network.Beta)
	}
	for i, e := range network.Edges {
		if e.Source < 0 || e.Source >= e.Target || e.Target >= n || i > 0 && network.Edges[i-1].Compare(e) >= 0 {
			return game{}, fault.Invalid("edge %d joins positions %d and %d; edges must be distinct, sorted, and have 0 <= source < target < %d",
				i, e.Source, e.Target, n)
		}
		if !finite(e.Weight) {
			return game{}, fault.Invalid("the tie of %q and %q has weight %v; a weight must be a finite number",
				network.Players.Text[e.Source], network.Players.Text[e.Target], e.Weight)
		}
	}
	return game{sparse.FromEdges(n, network.Edges, parallel.Threads(threads)), network.Beta}, nil
}

func (g game) players() int { return g.g.Size() }

// radius is the spectral radius of beta G.
func (g game) radius() float64 { return math.Abs(g.beta) * g.g.SpectralRadius() }

// stable spares the eigenvalue where the largest strength already bounds it.
func (g game) stable() bool {
	return math.Abs(g.beta)*floats.Max(g.g.Strengths()) < stableBelow || g.radius() < stableBelow
}

// solve returns M b for an N x k matrix b.
func (g game) solve(ctx context.Context, b []float64, k int, tolerance float64) ([]float64, error) {
	x := make([]float64, len(b))
	return x, g.refine(ctx, x, b, k, tolerance)
}

// refine improves x, a guess at M b.
func (g game) refine(ctx context.Context, x, b []float64, k int, tolerance float64) error {
	if err := (sparse.System{G: g.g, Scale: g.beta}).Solve(ctx, x, b, k, tolerance); err != nil {
		return fmt.Errorf("solving for the equilibrium: %w", err)
	}
	return nil
}

// columns returns the pool's columns of M, indexed by player and nil for the others.
func (g game) columns(ctx context.Context, pool []int, tolerance float64) ([][]float64, error) {
	n := g.players()
	of := make([][]float64, n)
	for players := range slices.Chunk(pool, columnsAtOnce) {
		width := len(players)
		units := make([]float64, n*width)
		for at, i := range players {
			units[i*width+at] = 1
		}
		solved, err := g.solve(ctx, units, width, tolerance)
		if err != nil {
			return nil, err
		}
		for at, i := range players {
			of[i] = make([]float64, n)
			for row := range n {
				of[i][row] = solved[row*width+at]
			}
		}
	}
	return of, nil
}

func (g game) tied(i, j int) bool {
	neighbours, _ := g.g.Row(i)
	_, found := slices.BinarySearch(neighbours, int32(j))
	return found
}

// spill sets dst = beta G x, for distinct N x k matrices.
func (g game) spill(dst, x []float64, k int) {
	g.g.Mul(dst, x, k)
	floats.Scale(g.beta, dst)
}

// checkCells refuses a matrix that is not N x K and finite.
func checkCells(network *schema.Network, what string, cells []float64) error {
	n, k := network.Players.Len(), network.Games.Len()
	if len(cells) != n*k {
		return fault.Invalid("there are %d %ss; %d players in %d games need %d", len(cells), what, n, k, n*k)
	}
	for at, v := range cells {
		if !finite(v) {
			return fault.Invalid("the %s of player %q in game %q is %v; it must be a finite number",
				what, network.Players.Text[at/k], network.Games.Text[at%k], v)
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func constant(n int, value float64) []float64 {
	x := make([]float64, n)
	floats.AddConst(value, x)
	return x
}

// rowMeans averages an N x k matrix over its games.
func rowMeans(cells []float64, k int) []float64 {
	means := make([]float64, len(cells)/k)
	for i := range means {
		means[i] = sum(cells[i*k:(i+1)*k]) / float64(k)
	}
	return means
}

// payoffs is each player's mean of a²/2.
func payoffs(actions []float64, k int) []float64 {
	means := make([]float64, len(actions)/k)
	for i := range means {
		row := actions[i*k : (i+1)*k]
		means[i] = floats.Dot(row, row) / float64(2*k)
	}
	return means
}

// sum adds in order. The rounding of floats.Sum depends on where the slice lies in memory.
func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}
