package evaluate

import (
	"math"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func tableOf(n int) *schema.Table { return &schema.Table{Players: schema.IDs{Text: make([]string, n)}} }

func TestGivenTiesEarnNoCredit(t *testing.T) {
	pair := func(i, j int) schema.Edge { return schema.Edge{Source: i, Target: j} }
	scores := map[schema.Edge]float64{pair(0, 1): math.Inf(1), pair(0, 2): math.Inf(1), pair(0, 3): 4, pair(1, 2): 3, pair(1, 3): 2, pair(2, 3): 1}
	truth, known := []schema.Edge{pair(0, 1), pair(1, 2)}, []schema.Edge{pair(0, 1), pair(0, 2)}
	for _, c := range []struct {
		known, possible []schema.Edge
		want            Ranking
	}{
		{known, nil, Ranking{AUC: 2.0 / 3, AveragePrecision: 0.5}},
		{nil, []schema.Edge{pair(0, 3), pair(1, 2), pair(2, 3)}, Ranking{AUC: 0.5, AveragePrecision: 0.5}},
		{known, []schema.Edge{pair(0, 1), pair(0, 2), pair(1, 2), pair(2, 3)}, Ranking{AUC: 1, AveragePrecision: 1, PrecisionAtCount: 1}},
		{truth, nil, Ranking{AUC: math.NaN()}},
		{nil, truth, Ranking{AUC: math.NaN()}},
	} {
		table := tableOf(4)
		table.KnownTies, table.PossibleTies = c.known, c.possible
		got, err := RankOpen(t.Context(), table, truth, nil, func(i, j int) float64 { return scores[pair(i, j)] })
		if err != nil || math.IsNaN(got.AUC) != math.IsNaN(c.want.AUC) || distance(got, c.want) > 1e-12 {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestALogsSampleIsNearTheWhole(t *testing.T) {
	const n = 600
	truth, scores, _, _ := noisyScores(n)
	var learned []schema.Edge
	for i := range n {
		for j := i + 1; j < n; j++ {
			if scores[i][j] >= 4 {
				learned = append(learned, schema.Edge{Source: i, Target: j})
			}
		}
	}
	table, score := tableOf(n), func(i, j int) float64 { return scores[i][j] }
	table.Events, table.KnownTies = new(schema.Cells), learned[:2000]
	whole, wholeErr := RankOpen(t.Context(), table, truth, learned, score)
	sample, err := rankOpen(t.Context(), table, truth, learned, score, 20_000)
	if wholeErr != nil || err != nil || whole.Sampled || !sample.Sampled || distance(whole, sample) > 0.005 {
		t.Errorf("whole %+v (%v), sample %+v (%v)", whole, wholeErr, sample, err)
	}
}

func TestASignedTruthAsksForTheSign(t *testing.T) {
	learned := []schema.Edge{{Source: 0, Target: 1, Weight: -1}, {Source: 1, Target: 2, Weight: -1}}
	signed, plain := []schema.Edge{{Source: 1, Target: 0, Weight: -2}, {Source: 1, Target: 2, Weight: 1}}, []schema.Edge{{Source: 0, Target: 1}, {Source: 1, Target: 2}}
	if TrueEdges(signed, learned) != 1 || TrueEdges(plain, learned) != 2 {
		t.Errorf("%d and %d edges are real, want 1 and 2", TrueEdges(signed, learned), TrueEdges(plain, learned))
	}
}
