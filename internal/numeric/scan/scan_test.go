package scan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// randomForm has three terms and a bias, as Algorithm 2's pull has.
func randomForm(n, k int, mean, scale float64) *Form {
	random := rand.New(rand.NewPCG(uint64(n), uint64(k)))
	draw := func(size int, mean, scale float64) []float64 {
		values := make([]float64, size)
		for i := range values {
			values[i] = scale * (mean + random.NormFloat64())
		}
		return values
	}
	x, y := draw(n*k, mean, scale), draw(n*k, 0, 1)
	return &Form{N: n, K: k, Bias: draw(n, 0, scale), Terms: []Term{{-0.7, x, y}, {-0.7, y, x}, {1 / scale, x, x}}}
}

// checkFound compares an answer with every pair's score.
func checkFound(t *testing.T, form *Form, query Query, found *Found) {
	t.Helper()
	seen := 0
	for i := range form.N {
		for j := range i {
			owner, other := Owner(form.N, i, j)
			score := form.At(i, j)
			rounding := 1e-13 * (math.Abs(score) + math.Abs(form.At(0, 0)))
			position, listed := slices.BinarySearch(found.Of(owner), int32(other))
			skipped := query.Skip != nil && slices.Contains(query.Skip.Of(owner), int32(other))
			switch {
			case listed:
				seen++
				if got := found.Scores[found.Starts[owner]+position]; skipped || math.Abs(got-score) > rounding || score < query.Floor-rounding {
					t.Fatalf("pair %d,%d: found with %g; its score is %g, skipped is %v", i, j, got, score, skipped)
				}
			case !skipped && score > found.Ceilings[owner]+rounding:
				t.Fatalf("pair %d,%d: not found, but %g is above the ceiling %g", i, j, score, found.Ceilings[owner])
			}
		}
		if count := len(found.Of(i)); count > query.Limit || (count < query.Limit && found.Ceilings[i] != query.Floor) {
			t.Fatalf("player %d has %d pairs and the ceiling %g", i, count, found.Ceilings[i])
		}
	}
	if seen != len(found.Others) {
		t.Fatalf("%d pairs are listed, of which %d under their owner", len(found.Others), seen)
	}
}

func TestScanMissesNothing(t *testing.T) {
	for _, c := range []struct {
		n, k        int
		mean, scale float64
	}{
		{2, 1, 0, 1}, {13, 3, 0, 1}, {96, 7, 0, 1}, {97, 5, 0, 1e-30}, {200, 9, 0, 1e30}, {385, 6, 0, 1},
		{300, 8, 1e6, 1}, // float32 cannot tell these scores apart
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			form := randomForm(c.n, c.k, c.mean, c.scale)
			var skip *Pairs
			for _, query := range []Query{
				{Floor: math.Inf(-1), Limit: 3}, {Floor: form.At(0, 1), Limit: 5}, {Floor: form.At(0, 1), Limit: c.n},
			} {
				query.Skip = skip
				found, err := (&Scanner{Threads: 1}).Scan(t.Context(), form, query)
				if err != nil {
					t.Fatal(err)
				}
				checkFound(t, form, query, found)
				if again, _ := (&Scanner{Threads: 5}).Scan(t.Context(), form, query); !reflect.DeepEqual(found, again) {
					t.Fatal("five threads find other pairs than one")
				}
				skip = &found.Pairs
			}
		})
	}
}

func TestCeilingsAreTight(t *testing.T) {
	form := randomForm(250, 10, 0, 1)
	found, _ := new(Scanner).Scan(t.Context(), form, Query{Floor: math.Inf(-1), Limit: 4})
	for i, ceiling := range found.Ceilings {
		if scores := found.Scores[found.Starts[i]:found.Starts[i+1]]; len(scores) == 4 && ceiling > slices.Min(scores)+1e-3 {
			t.Fatalf("player %d: the ceiling %g is far above the scores found, %v", i, ceiling, scores)
		}
	}
}

func TestScanStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(Scanner).Scan(ctx, randomForm(10, 2, 0, 1), Query{Limit: 1}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}
