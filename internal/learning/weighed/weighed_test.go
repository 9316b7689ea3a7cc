package weighed

import (
	"math/rand/v2"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func TestBestCutHasTheHighestExpectedF1(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, unlisted := range []float64{0, 30, 150} {
		pairs := &Pairs{Ties: unlisted}
		for range 200 {
			probability := random.Float64() * random.Float64()
			pairs.Edges, pairs.Probability = append(pairs.Edges, schema.Edge{Weight: 1}), append(pairs.Probability, probability)
			pairs.Ties += probability
		}
		f1 := func(least float64) float64 {
			var kept []float64
			for _, e := range pairs.Cut(least) {
				kept = append(kept, pairs.Probability[e])
			}
			precision, recall := Expected(kept, pairs.Ties)
			return 2 * precision * recall / (precision + recall)
		}
		for _, least := range pairs.Probability {
			if least >= leastDefaultProbability && f1(least) > f1(pairs.BestCut())+1e-12 {
				t.Fatalf("a cut at %g gives %g, and the best at %g only %g", least, f1(least), pairs.BestCut(), f1(pairs.BestCut()))
			}
		}
	}
}
