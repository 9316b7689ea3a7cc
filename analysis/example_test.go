package analysis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/schema"
)

// chain is four players in a row, of whom the last gains least from acting.
func chain() *schema.Network {
	return &schema.Network{
		Players:  schema.IDs{Text: []string{"ann", "bob", "cat", "dan"}},
		Games:    schema.IDs{Text: []string{"savings"}},
		Beta:     0.25,
		Edges:    []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 1, Target: 2, Weight: 1}, {Source: 2, Target: 3, Weight: 1}},
		Benefits: []float64{1, 1, 1, 0.5},
	}
}

func ExampleWhatIf() {
	p, err := analysis.WhatIf(context.Background(), chain(), analysis.Scenario{RemovePlayers: []string{"bob"}}, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f -> %.2f\n", p.Before.MeanActions, p.After.MeanActions)
	// Output: [1.44 1.78 1.67 0.92] -> [1.00 0.00 1.20 0.80]
}

func ExampleTargetEquality() {
	m, err := analysis.TargetEquality(context.Background(), chain(), 1, 0, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Ties[0].Source, m.Ties[0].Target, m.Optimal)
	// Output: ann dan true
}
