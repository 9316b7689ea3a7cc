package cluster

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

const (
	// denseUpTo is the largest matrix that is decomposed whole.
	denseUpTo = 200
	// spareVectors are carried beyond the wanted ones; they set the rate of convergence.
	spareVectors = 8
	// settledResidual is ample for k-means, which reads only a vector's first digits.
	settledResidual = 1e-5
	maxProducts     = 600
)

var errNoEigenvectors = errors.New("spectral clustering: the eigenvectors could not be computed")

// leadingVectors returns, as an N x k matrix, the eigenvectors of the k largest
// eigenvalues of walk, whose spectrum lies in [-1, 1].
//
// It is subspace iteration with a Chebyshev filter. Unlike Lanczos, a block of
// vectors finds every copy of a repeated eigenvalue, as unconnected parts give.
func leadingVectors(ctx context.Context, walk *sparse.Matrix, k int) (vectors []float64, settled bool, err error) {
	n, width := walk.Size(), k+spareVectors
	if n <= max(denseUpTo, 3*width) {
		width = n
	}
	block, image, spare := mat.NewDense(n, width, nil), mat.NewDense(n, width, nil), mat.NewDense(n, width, nil)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range n {
		if width == n {
			block.Set(i, i, 1)
			continue
		}
		for c := range width {
			block.Set(i, c, random.NormFloat64())
		}
	}
	for products := 0; ; {
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
		values, err := rayleighRitz(walk, block, image, spare)
		if err != nil {
			return nil, false, err
		}
		settled = largestResidual(block, image, values, k) <= settledResidual
		if settled || products >= maxProducts {
			return mat.DenseCopyOf(block.Slice(0, n, width-k, width)).RawMatrix().Data, settled, nil
		}
		products += filter(walk, block, image, spare, max(values[0], -0.5))
	}
}

// rayleighRitz turns block into the best orthonormal eigenvectors within its span, sets
// image to walk times block, and returns their eigenvalues in ascending order.
func rayleighRitz(walk *sparse.Matrix, block, image, spare *mat.Dense) ([]float64, error) {
	_, width := block.Dims()
	// A filtered block is ill-conditioned, and one pass leaves it only nearly orthonormal.
	for range 2 {
		lengths, turn, err := eigenOfProduct(block, block)
		if err != nil || !(lengths[0] > 0) {
			return nil, errNoEigenvectors
		}
		turn.Apply(func(_, c int, v float64) float64 { return v / math.Sqrt(lengths[c]) }, turn)
		spare.Mul(block, turn)
		block.Copy(spare)
	}
	walk.Mul(image.RawMatrix().Data, block.RawMatrix().Data, width)
	values, turn, err := eigenOfProduct(block, image)
	if err != nil {
		return nil, err
	}
	for _, m := range []*mat.Dense{block, image} {
		spare.Mul(m, turn)
		m.Copy(spare)
	}
	return values, nil
}

// eigenOfProduct decomposes xᵀy, which must be symmetric.
func eigenOfProduct(x, y *mat.Dense) ([]float64, *mat.Dense, error) {
	var product, vectors mat.Dense
	product.Mul(x.T(), y)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(product.RawMatrix().Rows, product.RawMatrix().Data), true) {
		return nil, nil, errNoEigenvectors
	}
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors, nil
}

// largestResidual is the worst among the last k columns.
func largestResidual(block, image *mat.Dense, values []float64, k int) (largest float64) {
	n, width := block.Dims()
	for c := width - k; c < width; c++ {
		squares := 0.0
		for i := range n {
			miss := image.At(i, c) - values[c]*block.At(i, c)
			squares += miss * miss
		}
		largest = max(largest, math.Sqrt(squares))
	}
	return largest
}

// filter multiplies block by a Chebyshev polynomial of walk that is small on [-1, cut]
// and grows fast above it. It returns the degree, and overwrites image and spare.
func filter(walk *sparse.Matrix, block, image, spare *mat.Dense, cut float64) (degree int) {
	// More growth than this would drown the block's last directions in rounding.
	const maxGrowth, maxDegree = 1e4, 50
	// The cut stays below 1 even where the whole block lies at that eigenvalue.
	cut = min(cut, 1-1e-3)
	centre, half := (cut-1)/2, (cut+1)/2
	degree = min(maxDegree, int(math.Acosh(maxGrowth)/math.Acosh((1-centre)/half)))
	_, width := block.Dims()
	current, previous, product := block.RawMatrix().Data, spare.RawMatrix().Data, image.RawMatrix().Data
	clear(previous)
	scale := 1 / half
	for range degree {
		walk.Mul(product, current, width)
		for c := range previous {
			previous[c] = scale*(product[c]-centre*current[c]) - previous[c]
		}
		current, previous, scale = previous, current, 2/half
	}
	copy(block.RawMatrix().Data, current)
	return degree
}
