//go:build integration

package integration

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

func TestStoreKeepsLogsSignsAndDoubt(t *testing.T) {
	s, ctx := newSceneWithStore(t), t.Context()
	history, err := store.Open(ctx, s.pg.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer history.Close()
	players, games := schema.IDs{Text: []string{"a", "b", "idle"}}, schema.IDs{Text: []string{"NULL", `{"x",y}`, "z"}}
	cells := &schema.Cells{Starts: []int{0, 2, 3, 3}, Games: []int32{0, 2, 1}, Values: []float64{1.5, -2, 3}}
	assessment := schema.Assessment{
		ExpectedPrecision: new(0.75), ExpectedRecall: new(0.5), BetaStandardError: new(0.01),
		Treatments: []schema.Treatment{{Name: "factors", Description: "took out 2", Nonlinear: true}},
		Candidates: []schema.Candidate{{Name: "plain", Score: 0.25, Chosen: true}},
		HiddenTies: &schema.HiddenTies{Ties: 9, Combined: 0.5, ActionsAlone: 0.25, GraphAlone: 0.125},
	}
	for name, network := range map[string]*schema.Network{
		"log": {
			EventBenefits: cells, Edges: []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 1, Target: 2, Weight: 2}}, TopGames: [][]int32{{2, 1}, nil},
			EdgeMeasures: []schema.Measure{
				{Name: schema.Probability, Values: []float64{0.625, 1}}, {Name: schema.Known, Values: []float64{0, 1}}, {Name: schema.SharedGames, Values: []float64{2, 0}},
			},
		},
		"empty log": {EventBenefits: cells},
		"signed":    {Benefits: make([]float64, 9), Edges: []schema.Edge{{Source: 0, Target: 2, Weight: -1.5}}},
		"empty":     {Benefits: make([]float64, 9), EdgeMeasures: []schema.Measure{{Name: schema.Probability}}},
	} {
		network.Players, network.Games, network.Beta = players, games, 0.25
		run := &schema.Run{ID: name + "-1", Network: name, Status: schema.Done, ReadAt: time.Now(), Assessment: assessment}
		for _, err := range []error{history.Begin(ctx, run, struct{}{}), history.SaveResult(ctx, run, network), history.End(ctx, run)} {
			if err != nil {
				t.Fatal(err)
			}
		}
		entry, err := history.Latest(ctx, name)
		if err != nil || !reflect.DeepEqual(entry.Assessment, assessment) {
			t.Fatalf("%s: the run came back as %+v (%v)", name, entry, err)
		}
		if got, err := history.Network(ctx, entry); err != nil || !reflect.DeepEqual(got, network) {
			t.Errorf("%s came back as\n%+v (%v), want\n%+v", name, got, err, network)
		}
	}

	s.wantSQL(`a b 0.625 f 2 z|{"x",y}, b idle 1 t 0 `, `SELECT string_agg(concat_ws(' ', source, target, probability, known, shared_games,
		array_to_string(top_games, '|')), ', ' ORDER BY source) FROM graphlearn.latest_edges WHERE network = 'log'`)
	s.wantSQL(`a z -2, a NULL 1.5, b {"x",y} 3`, `SELECT string_agg(concat_ws(' ', player, game, benefit), ', ' ORDER BY benefit)
		FROM graphlearn.latest_benefits WHERE network = 'log'`)
	s.wantSQL("0.75 0.5", `SELECT expected_precision || ' ' || expected_recall FROM graphlearn.latest_runs WHERE network = 'signed'`)
	// A program that knows only format 1 reads beta, and so loads only what it understands.
	s.wantSQL("empty 1", `SELECT string_agg(network || ' ' || version, ',') FROM graphlearn.runs JOIN graphlearn.results USING (result_id), graphlearn.format WHERE beta IS NOT NULL`)

	words := func(args ...string) string { return strings.Join(strings.Fields(s.must(args...).Stdout), " ") }
	graphWantWords(t, words("runs", "--network", "log"), "PRECISION RECALL", "0.75 0.50")
	graphWantWords(t, words("runs", "--run", "empty log-", "--compare", "log-"), "expected precision 0.75 0.75", "a b 0 1 - to 0.62")
}
