package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// vectorKinds draw entry c of a vector.
var vectorKinds = []func(random *rand.Rand, c int) float64{
	func(random *rand.Rand, _ int) float64 { return random.NormFloat64() },
	func(random *rand.Rand, _ int) float64 { return random.NormFloat64() / random.NormFloat64() },
	func(random *rand.Rand, _ int) float64 { return float64(random.IntN(2)) },
	func(_ *rand.Rand, _ int) float64 { return 1 },
	func(_ *rand.Rand, _ int) float64 { return -1 },
	func(_ *rand.Rand, _ int) float64 { return 0 },
	// In 8 bits all the errors of these two point one way, along the vector: the worst case.
	func(_ *rand.Rand, c int) float64 { return 127 - 0.501*float64(min(c, 1)) },
	func(_ *rand.Rand, c int) float64 { return 127 - 0.499*float64(min(c, 1)) },
	func(_ *rand.Rand, c int) float64 { return float64(1 - min(c, 1)) },
}

// randomPanel fills a panel with vectors of every kind, some of them tiny.
func randomPanel(random *rand.Rand, side Side, precision Precision, length int) (*Panels, [][]float64) {
	panels, vectors := new(Panels), make([][]float64, side)
	panels.Reset(side, precision, len(vectors), length)
	for i := range vectors {
		x := make([]float64, Padded(length))
		for c := range length {
			x[c] = vectorKinds[i%len(vectorKinds)](random, c)
		}
		if norm := floats.Norm(x, 2); norm > 0 {
			floats.Scale([]float64{1, 1, 1, 0.3, 1e-9, 1e-25, 1e-200}[random.IntN(7)]/norm, x)
		}
		vectors[i] = x
		panels.Put(i, x)
	}
	return panels, vectors
}

func TestScreenBoundsEveryProductAndAgreesWithItsTwin(t *testing.T) {
	onEachUnit(t, func(t *testing.T, random *rand.Rand) {
		for precision := range Float32 + 1 {
			for _, length := range []int{1, 2, 3, 4, 7, 20, 50, 100, 513, 2000, 1 << 15} {
				t.Run(fmt.Sprint(precision, "/", length), func(t *testing.T) { checkScreen(t, random, precision, length) })
			}
		}
	})
}

func checkScreen(t *testing.T, random *rand.Rand, precision Precision, length int) {
	left, xs := randomPanel(random, Left, precision, length)
	right, ys := randomPanel(random, Right, precision, length)
	floors, biases := make([]float64, len(xs)), make([]float64, len(ys))
	for r := range floors {
		floors[r] = []float64{0, 0.1, -0.1, 3, math.Inf(-1)}[random.IntN(5)]
		left.SetFloor(r, floors[r])
	}
	for c := range biases {
		biases[c] = float64(c%2) * (2*random.Float64() - 1)
		right.SetBias(c, biases[c])
	}
	var tile, twin Tile
	hitRows := Screen(&tile, left, 0, right, 0)
	screenGo(&twin, precision, &left.headers[0], &right.headers[0], left.words, right.words)
	for r, x := range xs {
		if (hitRows>>r&1 == 1) != (tile.Hits[r] != 0) || hitRows>>TileRows != 0 {
			t.Fatalf("the rows with hits are %b, but row %d has %b", hitRows, r, tile.Hits[r])
		}
		for c, y := range ys {
			exact, bound, excess := floats.Dot(x, y)+biases[c], float64(tile.Bounds[r][c]), Excess(left, r, right, c)
			if !(bound-excess <= exact && exact <= bound) {
				t.Fatalf("cell %d,%d: %g is not within %g under the bound %g", r, c, exact, excess, bound)
			}
			hit := tile.Hits[r]>>c&1 == 1
			if hit != (tile.Bounds[r][c] > left.headers[0].levels[r]) || (exact > floors[r] && !hit) {
				t.Fatalf("cell %d,%d: hit is %v for %g over %g", r, c, hit, bound, floors[r])
			}
			// Integer sums are exact, so the twin differs only in fusing the last step.
			allowed := 0x1p-22 * (math.Abs(bound) + math.Abs(biases[c]))
			if precision == Float32 {
				allowed = excess
			}
			if !(math.Abs(bound-float64(twin.Bounds[r][c])) <= allowed) {
				t.Fatalf("cell %d,%d: the bound is %g, and the twin's %g", r, c, bound, twin.Bounds[r][c])
			}
		}
	}
}

func TestMarginsAreSmallOnNormalVectors(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x, _ := fenced[float64](random, 800)
	floats.Scale(1/floats.Norm(x, 2), x)
	for precision, most := range []float64{Int8: 0.04, Int16: 0.0012, Float32: 0.00011} {
		var left, right Panels
		left.Reset(Left, Precision(precision), 1, len(x))
		right.Reset(Right, Precision(precision), 1, len(x))
		left.Put(0, x)
		right.Put(0, x)
		right.SetBias(0, 0)
		if excess := Excess(&left, 0, &right, 0); excess > most {
			t.Errorf("%v: a bound may be %g too high", Precision(precision), excess)
		}
	}
}
