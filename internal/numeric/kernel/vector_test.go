package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestVectorKernelsAgreeWithPlainLoops(t *testing.T) {
	onEachUnit(t, func(t *testing.T, random *rand.Rand) {
		for k := range 140 {
			x, _ := fenced[float64](random, k)
			y, intact := fenced[float64](random, k)
			wantDot, wantSum := 0.0, make([]float64, k)
			for c := range x {
				wantDot, wantSum[c] = wantDot+x[c]*y[c], y[c]-0.3*x[c]
			}
			if got := Dot(x, y); !(math.Abs(got-wantDot) < 1e-12) {
				t.Fatalf("Dot of length %d is %g, want %g", k, got, wantDot)
			}
			if AddScaled(y, -0.3, x); !floats.EqualApprox(y, wantSum, 1e-14) || !intact() {
				t.Fatalf("AddScaled is wrong at length %d", k)
			}
		}
	})
}

func TestFloat32KernelsAgreeWithPlainLoops(t *testing.T) {
	onEachUnit(t, func(t *testing.T, random *rand.Rand) {
		for k := range 210 {
			x, _ := fenced[float32](random, k)
			y, intact := fenced[float32](random, k)
			wide, wideIntact := fenced[float64](random, k)
			wantDot, wantSum := 0.0, make([]float64, k)
			for c := range x {
				wantDot, wantSum[c] = wantDot+float64(x[c])*float64(y[c]), float64(y[c])-0.3*float64(x[c])
			}
			if got := Dot32(x, y); !(math.Abs(got-wantDot) < 1e-4) {
				t.Fatalf("Dot32 of length %d is %g, want %g", k, got, wantDot)
			}
			if AddScaled32(y, -0.3, x); !floats.EqualApprox(AsFloat64(wide, y), wantSum, 1e-6) {
				t.Fatalf("AddScaled32 is wrong at length %d", k)
			}
			Convert(wide, 0.7, x)
			Convert(y, 1.9, wide)
			for c := range x {
				if wide[c] != 0.7*float64(x[c]) || y[c] != float32(1.9*wide[c]) {
					t.Fatalf("Convert is wrong at place %d of %d", c, k)
				}
			}
			if !intact() || !wideIntact() {
				t.Fatalf("wrote outside a row of length %d", k)
			}
		}
	})
}

// BenchmarkScatteredRows takes a dot product and a scaled sum of random rows of a 16 MB matrix.
func BenchmarkScatteredRows(b *testing.B) {
	defer func(best unit) { active = best }(active)
	random := rand.New(rand.NewPCG(1, 2))
	matrix, _ := fenced[float64](random, 1<<21)
	for _, k := range []int{20, 50, 800} {
		row := func() []float64 { return matrix[k*random.IntN(len(matrix)/k):][:k] }
		for _, active = range units() {
			b.Run(fmt.Sprint(k, "/", Name()), func(b *testing.B) {
				for b.Loop() {
					x, y := row(), row()
					AddScaled(x, 1e-12*Dot(x, y), y)
				}
			})
		}
	}
}
