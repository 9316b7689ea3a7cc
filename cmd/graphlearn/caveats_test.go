package main

import (
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// In a ring of beta 0.6, a push on everyone spreads by 0.6/0.4. With half of its ties it spreads by 0.3/0.7, which is 3.5 times less.
func TestTheUnderstatementOfARingWithTiesMissing(t *testing.T) {
	halfRing := []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 2, Target: 3, Weight: 1}}
	for _, c := range []struct {
		beta, recall float64
		want         string
	}{{0.3, 0.5, "about 3.5 times"}, {-0.3, 0.5, "about 1.6 times"}, {0.3, 0.31, "many times"}, {0.3, 0.2, "many times"}, {0.3, 0.95, ""}} {
		network := &schema.Network{Players: schema.IDs{Text: make([]string, 4)}, Beta: c.beta, Edges: halfRing}
		got := understatement(network, &schema.Run{Assessment: schema.Assessment{ExpectedRecall: &c.recall}})
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
