package scan

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// cosines scores a pair by the cosine of its two rows, whose entries come from draw.
func cosines(n, k int, draw func(random *rand.Rand, column int) float64) *Form {
	random, x := rand.New(rand.NewPCG(uint64(n), uint64(k))), make([]float64, n*k)
	for row := range slices.Chunk(x, k) {
		for c := range row {
			row[c] = draw(random, c)
		}
		if norm := floats.Norm(row, 2); norm > 0 {
			floats.Scale(1/norm, row)
		}
	}
	return &Form{N: n, K: k, Terms: []Term{{1, x, x}}}
}

func normal(random *rand.Rand, _ int) float64 { return random.NormFloat64() }

// byChance is the query that about six strangers a player pass.
func byChance(form *Form) Query {
	return Query{Floor: math.Tanh(distuv.UnitNormal.Quantile(1-6/float64(form.N)) / math.Sqrt(float64(form.K))), Limit: 96}
}

// bySorting answers a query by sorting the float64 scores of all pairs.
func bySorting(form *Form, query Query) *Found {
	found := &Found{Pairs: Pairs{Starts: make([]int, form.N+1)}, Ceilings: make([]float64, form.N)}
	all, scores := make([]int32, form.N), make([]float64, form.N)
	for j := range all {
		all[j] = int32(j)
	}
	for i := range form.N {
		form.Row(scores, i, all)
		best := slices.DeleteFunc(slices.Clone(all), func(j int32) bool {
			owner, other := Owner(form.N, i, int(j))
			return owner != i || other == i || scores[j] <= query.Floor
		})
		slices.SortStableFunc(best, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
		if found.Ceilings[i] = query.Floor; len(best) >= query.Limit {
			best, found.Ceilings[i] = best[:query.Limit], scores[best[query.Limit-1]]
		}
		slices.Sort(best)
		for _, j := range best {
			found.Others, found.Scores = append(found.Others, j), append(found.Scores, scores[j])
		}
		found.Starts[i+1] = len(found.Others)
	}
	return found
}

func TestEveryPrecisionFindsExactlyTheBest(t *testing.T) {
	const n = 330
	for name, form := range map[string]*Form{
		"normal":       cosines(n, 21, normal),
		"heavy tails":  cosines(n, 30, func(r *rand.Rand, _ int) float64 { return math.Pow(r.NormFloat64(), -3) }),
		"many ties":    cosines(n, 3, func(r *rand.Rand, _ int) float64 { return float64(r.IntN(2)) }),
		"all the same": cosines(n, 5, func(*rand.Rand, int) float64 { return 1 }),
		"all zero":     cosines(n, 5, func(*rand.Rand, int) float64 { return 0 }),
		"three terms":  randomForm(n, 7, 0, 1e-20),
		"large mean":   randomForm(n, 7, 1e4, 1),
	} {
		for _, query := range []Query{{Floor: math.Inf(-1), Limit: 4}, {Floor: 0, Limit: 1}, {Floor: form.At(0, 1), Limit: 96}} {
			want := bySorting(form, query)
			for run, precisions := range [][]kernel.Precision{{kernel.Int8}, {kernel.Int16}, {kernel.Float32}, {kernel.Int8, kernel.Int16, kernel.Float32}} {
				got, err := (&Scanner{Threads: parallel.Threads(1 + run)}).scan(t.Context(), form, query, precisions)
				if err != nil || !reflect.DeepEqual(got.Starts, want.Starts) || !slices.Equal(got.Others, want.Others) ||
					!slices.Equal(got.Scores, want.Scores) || !slices.Equal(got.Ceilings, want.Ceilings) {
					t.Errorf("%s, in %v, %+v: not the pairs that sorting gives (error: %v)", name, precisions, query, err)
				}
			}
		}
	}
}

func TestCalmPlayersAreScannedOnlyWithRestlessOnes(t *testing.T) {
	form := randomForm(700, 5, 0, 1)
	random := rand.New(rand.NewPCG(3, 4))
	for _, share := range []float64{0, 0.01, 0.2, 0.9, 1} {
		query := Query{Floor: form.At(0, 1), Limit: form.N}
		all := bySorting(form, query)
		for range form.N {
			query.Calm = append(query.Calm, random.Float64() >= share)
		}
		got, err := (&Scanner{Threads: 3}).Scan(t.Context(), form, query)
		if err != nil {
			t.Fatal(err)
		}
		for i, calm := range query.Calm {
			want := slices.DeleteFunc(all.Of(i), func(j int32) bool { return calm && query.Calm[j] })
			if !slices.Equal(got.Of(i), want) || got.Ceilings[i] != query.Floor {
				t.Fatalf("with %g restless, player %d has %v under %g, want %v", share, i, got.Of(i), got.Ceilings[i], want)
			}
		}
	}
}

func TestScanWidensOnlyWhereTheMarginIsCostly(t *testing.T) {
	const n, k = 2000, 24
	spiked := func(size float64) *Form {
		return cosines(n, k, func(r *rand.Rand, c int) float64 { return r.NormFloat64() + size*float64(oneIf(c == 0)) })
	}
	for _, c := range []struct {
		form  *Form
		query Query
		want  kernel.Precision
	}{
		{spiked(0), Query{Floor: 0.7, Limit: 96}, kernel.Int8},
		{spiked(12), Query{Floor: 0.965, Limit: 96}, kernel.Int16},
		{spiked(400), Query{Floor: math.Inf(-1), Limit: 4}, kernel.Float32},
	} {
		scanner := Scanner{Threads: 1}
		if _, err := scanner.scan(t.Context(), c.form, c.query, []kernel.Precision{kernel.Int8, kernel.Int16, kernel.Float32}); err != nil {
			t.Fatal(err)
		}
		if got := scanner.Precision(); got != c.want {
			t.Errorf("%+v ended in %v, want %v", c.query, got, c.want)
		}
	}
}

// BenchmarkCosines times one thread on the default learner's kind of scan, in each precision and as Scan chooses.
func BenchmarkCosines(b *testing.B) {
	for _, size := range [][2]int{{4000, 1600}, {20_000, 800}, {100_000, 50}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			form, scanner := cosines(size[0], size[1], normal), Scanner{Threads: 1}
			run := func(name string, precisions ...kernel.Precision) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						if _, err := scanner.scan(b.Context(), form, byChance(form), precisions); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
			for _, precision := range precisionsFor(form) {
				run(precision.String(), precision)
			}
			run("chosen", precisionsFor(form)...)
		})
	}
}
