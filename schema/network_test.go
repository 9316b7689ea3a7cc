package schema

import "testing"

func TestANetworkIsStoredInTheOldestFormatThatHoldsIt(t *testing.T) {
	for name, c := range map[string]struct {
		network Network
		want    int
	}{
		"empty":           {Network{}, 1},
		"substitutes":     {Network{Beta: -1, Edges: []Edge{{0, 1, 1}}, EdgeMeasures: []Measure{{Name: Probability}}}, 1},
		"mixed signs":     {Network{Edges: []Edge{{0, 1, 1}, {0, 2, -1}}}, 2},
		"an event log":    {Network{EventBenefits: &Cells{}}, 2},
		"with known ties": {Network{EdgeMeasures: []Measure{{Name: Known}}}, 2},
	} {
		if got := c.network.FormatVersion(); got != c.want {
			t.Errorf("%s: format %d, want %d", name, got, c.want)
		}
	}
}
