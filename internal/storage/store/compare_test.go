package store

import (
	"math"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

func TestCompareMatchesPlayersByID(t *testing.T) {
	games := schema.IDs{Text: []string{"g"}}
	from := &schema.Network{
		Players: schema.IDs{Text: []string{"2", "9", "10"}, Integer: true}, Games: games, Benefits: []float64{1, 2, 3},
		Edges: []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 1, Target: 2, Weight: 0.5}},
	}
	to := &schema.Network{
		Players: schema.IDs{Text: []string{"10", "9", "x"}}, Games: games, Benefits: []float64{3 + 1e-9, 5, 0},
		Edges: []schema.Edge{{Source: 0, Target: 1, Weight: 0.75}, {Source: 1, Target: 2, Weight: 0.75}},
	}
	c := compareNetworks(from, to)
	each := schema.Counts{Added: 1, Changed: 1, Removed: 1}
	if c.Changes != (schema.Changes{Players: each, Edges: each}) || math.Abs(c.Overlap-0.5/2.5) > 1e-12 {
		t.Errorf("got %+v", c)
	}
	if want := []Move{{"2", "9", 1, 0, nil, nil}, {"9", "x", 0, 0.75, nil, nil}, {"10", "9", 0.5, 0.75, nil, nil}}; !slices.Equal(c.Largest, want) {
		t.Errorf("the largest moves are %v, want %v", c.Largest, want)
	}
}

func TestCompareOfSignedLogs(t *testing.T) {
	log := func(benefit, weight, probability float64) *schema.Network {
		return &schema.Network{
			Players: schema.IDs{Text: []string{"a", "b", "c"}}, Games: schema.IDs{Text: []string{"g"}}, EventBenefits: &schema.Cells{Starts: make([]int, 4)},
			Edges:          []schema.Edge{{Source: 0, Target: 1, Weight: -2}, {Source: 1, Target: 2, Weight: weight}},
			PlayerMeasures: []schema.Measure{{Name: schema.MarginalBenefit, Values: []float64{1, 1, benefit}}},
			EdgeMeasures:   []schema.Measure{{Name: schema.Probability, Values: []float64{1, probability}}},
		}
	}
	c := compareNetworks(log(1, 1, 0.9), log(2, -1, 0.6))
	if one := (schema.Counts{Changed: 1}); c.Changes != (schema.Changes{Players: one, Edges: one}) || c.Overlap != 0.5 {
		t.Errorf("got %+v", c)
	}
	if move := c.Largest[0]; *move.FromProbability != 0.9 || *move.ToProbability != 0.6 {
		t.Errorf("the move is %+v", move)
	}
}
