package learner_test

import (
	"context"
	"fmt"
	"log"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// The paper's Algorithm 1, on a table in which the shops move in two pairs.
func ExampleLearn() {
	table := &schema.Table{
		Players: schema.IDs{Text: []string{"bakery", "cafe", "garage", "tyres"}},
		Games:   schema.IDs{Text: []string{"mon", "tue", "wed", "thu", "fri", "sat"}},
		Actions: []float64{
			5, 9, 4, 8, 3, 9,
			6, 9, 4, 7, 3, 8,
			7, 2, 8, 3, 9, 4,
			8, 2, 7, 3, 9, 3,
		},
	}
	result, err := learner.Learn(context.Background(), table, learner.Settings{Learner: learner.Independent, Beta: new(0.4)})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Network.Edges {
		fmt.Printf("%s - %s %.1f\n", table.Players.Text[e.Source], table.Players.Text[e.Target], e.Weight)
	}
	// Output:
	// bakery - cafe 1.0
	// garage - tyres 1.0
}

// Before trusting a table of some size, try one of that size whose network is known.
func ExampleLearn_againstATruth() {
	ctx := context.Background()
	table, truth, err := simulate.Play(ctx, simulate.Settings{Players: 30, Games: 1000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := learner.Learn(ctx, table, learner.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	ranking, err := evaluate.Rank(ctx, table.Players.Len(), truth.Edges, result.Score)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("complements: %v, AUC %.2f\n", result.Fit.Beta > 0, ranking.AUC)
	// Output: complements: true, AUC 1.00
}
