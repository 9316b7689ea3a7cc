package simulate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// At 20 players the quarters are the paper's eigenvectors 1 to 5, 6 to 10 and 11 to 15.
var quarters = map[Benefits]int{StrongHomophily: 0, MediumHomophily: 1, WeakHomophily: 2}

// keepQuarter projects the N x k matrix x on one quarter of the Laplacian's eigenvectors.
func keepQuarter(ctx context.Context, g *sparse.Matrix, x []float64, k, quarter int) ([]float64, error) {
	const exactUpTo = 500
	if g.Size() <= exactUpTo {
		return keepQuarterExactly(g, x, k, quarter)
	}
	return keepQuarterByFilter(ctx, g, x, k, quarter)
}

func keepQuarterExactly(g *sparse.Matrix, x []float64, k, quarter int) ([]float64, error) {
	n := g.Size()
	laplacian := mat.NewSymDense(n, nil)
	for i, degree := range g.RowSums() {
		laplacian.SetSym(i, i, degree)
		neighbours, _ := g.Row(i)
		for _, j := range neighbours {
			laplacian.SetSym(i, int(j), -1)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(laplacian, true) {
		return nil, errors.New("the Laplacian's eigenvectors did not converge")
	}
	var vectors, mix, kept mat.Dense
	eigen.VectorsTo(&vectors)
	band := vectors.Slice(0, n, (quarter*n+3)/4, ((quarter+1)*n+3)/4)
	mix.Mul(band.T(), mat.NewDense(n, k, x))
	kept.Mul(band, &mix)
	return kept.RawMatrix().Data, nil
}

// keepQuarterByFilter needs no dense matrix: a Chebyshev polynomial in L stands
// in for the projection, at the price of blurring the band's two ends.
//
// An eigenvalue is written top (1 - cos angle) / 2, so that T_m(I - 2L/top)
// scales its eigenvector by cos(m angle).
func keepQuarterByFilter(ctx context.Context, g *sparse.Matrix, x []float64, k, quarter int) ([]float64, error) {
	diagonal := g.RowSums()
	top := 2 * floats.Max(diagonal)
	for i, degree := range diagonal {
		diagonal[i] = 1 - 2*degree/top
	}
	shifted := sparse.System{G: g, Diagonal: diagonal, Scale: -2 / top}
	terms := int(20 * math.Sqrt(top))
	expand := func(use func(m int, term []float64)) error {
		previous, current, next := slices.Clone(x), make([]float64, len(x)), make([]float64, len(x))
		shifted.Mul(current, previous, k)
		for m := 1; m < terms && ctx.Err() == nil; m++ {
			use(m, current)
			shifted.Mul(next, current, k)
			floats.Scale(2, next)
			floats.Sub(next, previous)
			previous, current, next = current, next, previous
		}
		return ctx.Err()
	}
	// below is term m of the step that is 1 up to an angle, with Lanczos's damping.
	below := func(m int, angle float64) float64 {
		damping := math.Pi * float64(m) / float64(terms)
		return 2 * math.Sin(float64(m)*angle) / (math.Pi * float64(m)) * math.Sin(damping) / damping
	}

	// x is white, so its energy below an angle is the share of eigenvalues there.
	moments, energy := make([]float64, terms), floats.Dot(x, x)
	if err := expand(func(m int, term []float64) { moments[m] = floats.Dot(x, term) / energy }); err != nil {
		return nil, err
	}
	quantile := func(share float64) float64 {
		lo, hi := 0.0, math.Pi
		for range 40 {
			angle := (lo + hi) / 2
			sum := angle / math.Pi
			for m := 1; m < terms; m++ {
				sum += below(m, angle) * moments[m]
			}
			if sum < share {
				lo = angle
			} else {
				hi = angle
			}
		}
		return lo
	}
	lo, hi := quantile(float64(quarter)/4), quantile(float64(quarter+1)/4)
	kept := floats.ScaleTo(make([]float64, len(x)), (hi-lo)/math.Pi, x)
	err := expand(func(m int, term []float64) { floats.AddScaled(kept, below(m, hi)-below(m, lo), term) })
	return kept, err
}
