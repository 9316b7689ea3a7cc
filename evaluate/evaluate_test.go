package evaluate

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// noisyScores gives true edges a higher score on average, rounded so that many tie.
func noisyScores(n int) (truth []schema.Edge, scores [][]float64, hits, misses []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	scores = make([][]float64, n)
	for i := range n {
		scores[i] = make([]float64, n)
		for j := i + 1; j < n; j++ {
			scores[i][j] = math.Round(2 * random.NormFloat64())
			if random.Float64() < 0.1 {
				scores[i][j] += 3
				truth, hits = append(truth, schema.Edge{Source: j, Target: i}), append(hits, scores[i][j])
			} else {
				misses = append(misses, scores[i][j])
			}
		}
	}
	return truth, scores, hits, misses
}

func TestRankMatchesTheDefinitionsUnderTies(t *testing.T) {
	truth, scores, hits, misses := noisyScores(40)
	count := func(values []float64, level float64) (above, equal float64) {
		for _, v := range values {
			if v > level {
				above++
			} else if v == level {
				equal++
			}
		}
		return above, equal
	}
	var want Ranking
	edges, others := float64(len(hits)), float64(len(misses))
	for _, hit := range hits {
		trueAbove, trueEqual := count(hits, hit)
		falseAbove, falseEqual := count(misses, hit)
		want.AUC += (others - falseAbove - falseEqual/2) / others / edges
		want.AveragePrecision += (trueAbove + trueEqual) / (trueAbove + trueEqual + falseAbove + falseEqual) / edges
		want.PrecisionAtCount += min(1, max(0, edges-trueAbove-falseAbove)/(trueEqual+falseEqual)) / edges
	}
	got, err := Rank(t.Context(), 40, append(truth, truth[0]), func(i, j int) float64 { return scores[i][j] })
	if err != nil || distance(got, want) > 1e-12 || got.Sampled {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
}

func distance(a, b Ranking) float64 {
	return max(math.Abs(a.AUC-b.AUC), math.Abs(a.AveragePrecision-b.AveragePrecision), math.Abs(a.PrecisionAtCount-b.PrecisionAtCount))
}

func TestSampleIsNearTheWhole(t *testing.T) {
	truth, scores, _, _ := noisyScores(600)
	score := func(i, j int) float64 { return scores[i][j] }
	whole, wholeErr := Rank(t.Context(), 600, truth, score)
	sample, err := rank(t.Context(), 600, pairsOf(truth), nil, score, 60_000)
	if errors.Join(wholeErr, err) != nil || !sample.Sampled || distance(whole, sample) > 0.02 {
		t.Errorf("whole %+v (%v), sample %+v (%v)", whole, wholeErr, sample, err)
	}
}

func TestRankRefusesWhatHasNoAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		truth []schema.Edge
		score float64
	}{
		"no edge":    {},
		"every pair": {truth: []schema.Edge{{Target: 1}, {Target: 2}, {Source: 1, Target: 2}}},
		"stranger":   {truth: []schema.Edge{{Target: 3}}},
		"NaN":        {truth: []schema.Edge{{Target: 1}}, score: math.NaN()},
	} {
		if _, err := Rank(t.Context(), 3, c.truth, func(_, _ int) float64 { return c.score }); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRSquaredIgnoresScale(t *testing.T) {
	if got, err := RSquared([]float64{1, 2, 3, 4}, []float64{10, 30, 20, 40}); err != nil || math.Abs(got-0.64) > 1e-12 {
		t.Errorf("got %g, %v, want 0.64", got, err)
	}
}
