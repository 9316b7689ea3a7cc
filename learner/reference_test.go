package learner_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

func TestMatchesCVXOPT(t *testing.T) {
	cases, _ := filepath.Glob("testdata/reference/*/case.json")
	if len(cases) != 7 {
		t.Fatalf("found %d reference cases, want 7", len(cases))
	}
	for _, path := range cases {
		folder := filepath.Dir(path)
		t.Run(filepath.Base(folder), func(t *testing.T) {
			var reference struct {
				learner.Settings
				Objective float64
			}
			text, err := os.ReadFile(path)
			if err == nil {
				err = json.Unmarshal(text, &reference)
			}
			if err != nil {
				t.Fatal(err)
			}
			settings, allowed := reference.Settings, 1e-4
			settings.Normalize, settings.Tolerance = learner.None, 1e-10
			starts := []*uint64{nil}
			if settings.Learner == learner.Homophilous {
				starts, allowed = append(starts, new(uint64(1))), 1e-3
			}
			table := referenceTable(t, folder)
			for _, settings.Seed = range starts {
				result, err := learner.Learn(t.Context(), table, settings)
				if err != nil {
					t.Fatal(err)
				}
				objective := math.Abs(result.Fit.Objective/reference.Objective - 1)
				weights, benefits := referenceErrors(t, folder, result.Network)
				t.Logf("errors: objective %.1e, weights %.1e, benefits %.1e; %d iterations", objective, weights, benefits, result.Fit.Iterations)
				if !result.Fit.Converged || !(objective <= 1e-7 && weights <= allowed && benefits <= allowed) {
					t.Errorf("too far from the reference: %+v", result.Fit)
				}
			}
		})
	}
}

// referenceCells reads a file of two ids and a number.
func referenceCells(t *testing.T, folder, name string) map[[2]string]float64 {
	t.Helper()
	f, err := os.Open(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cells := map[[2]string]float64{}
	for _, row := range rows[1:] {
		if cells[[2]string(row)], err = strconv.ParseFloat(row[2], 64); err != nil {
			t.Fatal(err)
		}
	}
	return cells
}

func referenceTable(t *testing.T, folder string) *schema.Table {
	cells := referenceCells(t, folder, "actions.csv")
	var players, games []string
	for cell := range cells {
		players, games = append(players, cell[0]), append(games, cell[1])
	}
	slices.Sort(players)
	slices.Sort(games)
	table := &schema.Table{Players: schema.IDs{Text: slices.Compact(players)}, Games: schema.IDs{Text: slices.Compact(games)}}
	for _, player := range table.Players.Text {
		for _, game := range table.Games.Text {
			table.Actions = append(table.Actions, cells[[2]string{player, game}])
		}
	}
	return table
}

// referenceErrors returns the largest differences from the reference.
func referenceErrors(t *testing.T, folder string, network *schema.Network) (weights, benefits float64) {
	players, games := network.Players.Text, network.Games.Text
	edges := referenceCells(t, folder, "edges.csv")
	for _, e := range network.Edges {
		edges[[2]string{players[e.Source], players[e.Target]}] -= e.Weight
	}
	for _, difference := range edges {
		weights = max(weights, math.Abs(difference))
	}
	want := referenceCells(t, folder, "benefits.csv")
	for cell, got := range network.Benefits {
		benefits = max(benefits, math.Abs(got-want[[2]string{players[cell/len(games)], games[cell%len(games)]}]))
	}
	return weights, benefits
}
