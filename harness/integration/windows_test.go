//go:build integration

package integration

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

const changingPlayers = 40

// changingTies has 60 ties before and after. Each kind of change befalls 10 of them.
type changingTies struct {
	before, after []schema.Edge
	changed       map[string]string // "p03 p17" to "appeared", "grew" or "vanished"
}

func newChangingTies(random *rand.Rand) changingTies {
	var pairs []schema.Edge
	for i := range changingPlayers {
		for j := range i {
			pairs = append(pairs, schema.Edge{Source: j, Target: i})
		}
	}
	random.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
	ties := changingTies{changed: map[string]string{}}
	for e, pair := range pairs[:70] {
		name, before, after := fmt.Sprintf("p%02d p%02d", pair.Source, pair.Target), pair, pair
		before.Weight, after.Weight = 0.15, 0.15
		switch e / 10 {
		case 0:
			ties.changed[name], before.Weight = "appeared", 0
		case 1:
			ties.changed[name], after.Weight = "grew", 0.3
		case 2:
			ties.changed[name], after.Weight = "vanished", 0
		}
		ties.before, ties.after = append(ties.before, before), append(ties.after, after)
	}
	return ties
}

// equilibria solves a = b + G a for standard normal benefits, by best responses.
func equilibria(random *rand.Rand, ties []schema.Edge, games int) *schema.Table {
	table := &schema.Table{Games: schema.IDs{Text: make([]string, games)}, Actions: make([]float64, changingPlayers*games)}
	for i := range changingPlayers {
		table.Players.Text = append(table.Players.Text, fmt.Sprintf("p%02d", i))
	}
	benefits := make([]float64, len(table.Actions))
	for cell := range benefits {
		benefits[cell] = random.NormFloat64()
	}
	for range 200 {
		next := slices.Clone(benefits)
		for _, tie := range ties {
			for k := range games {
				next[tie.Source*games+k] += tie.Weight * table.Actions[tie.Target*games+k]
				next[tie.Target*games+k] += tie.Weight * table.Actions[tie.Source*games+k]
			}
		}
		table.Actions = next
	}
	return table
}

// askWhatChanged runs the queries of docs/scale.md on a series of windows. found says how
// many of the ten ties given as having appeared, grown and vanished really did.
func (s *scene) askWhatChanged(series string, ties changingTies) (turnover []float64, found []int) {
	s.t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "scale.md"))
	if err != nil {
		s.t.Fatal(err)
	}
	queries := regexp.MustCompile("(?s)```cypher\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(string(page), "'trade", "'"+series), -1)
	if len(queries) != 4 {
		s.t.Fatalf("docs/scale.md has %d queries, want 4", len(queries))
	}
	for _, row := range s.neo.Cypher(s.t, queries[0][1], nil) {
		turnover = append(turnover, row["turnover"].(float64))
	}
	found = make([]int, 3)
	for i, change := range []string{"appeared", "grew", "vanished"} {
		for _, row := range s.neo.Cypher(s.t, queries[i+1][1], nil) {
			if ties.changed[fmt.Sprint(row["source"], " ", row["target"])] == change {
				found[i]++
			}
		}
	}
	return turnover, found
}

// TestWindowsFindASimulatedChange logs the figures of docs/scale.md.
func TestWindowsFindASimulatedChange(t *testing.T) {
	s, random := newScene(t), rand.New(rand.NewPCG(1, 1))
	ties := newChangingTies(random)
	s.insert("", 1, equilibria(random, ties.before, 600))
	s.insert("", 601, equilibria(random, ties.after, 600))
	windows := []string{"--window", "300", "--fdr", "0.1"}
	batch := s.batch("sync", 0, windows...)
	s.wantStatuses(batch, "@300 done, @600 done, @900 done, @1200 done")
	if batch.Runs[2].WarmStart != "" {
		t.Error("the default learner claims a warm start")
	}
	s.must("sync", "--network", s.network+"-alone", "--fdr", "0.1", "--query", `SELECT * FROM actions WHERE game BETWEEN 601 AND 900`)
	s.numbers(s.network+"@900").mustMatchWeights(t, s.numbers(s.network+"-alone"))

	turnover, found := s.askWhatChanged(s.network, ties)
	t.Logf("with --fdr 0.1: turnover %.2f, found %v", turnover, found)
	if len(turnover) != 3 || turnover[1] < 1.5*max(turnover[0], turnover[2]) {
		t.Error("the change after game 600 does not stand out")
	}
	if slices.Min(found) < 7 {
		t.Error("too few of the changed ties were found")
	}
	s.must("sync", "--table", "actions", "--window", "300", "--network", s.network+"-defaults")
	turnover, found = s.askWhatChanged(s.network+"-defaults", ties)
	t.Logf("on defaults: turnover %.2f, found %v", turnover, found)
	if slices.Max(turnover) != turnover[1] {
		t.Error("on defaults, another window changed more")
	}

	s.insert("", 1201, equilibria(random, ties.after, 350))
	s.wantStatuses(s.batch("sync", 0, windows...), "@300 unchanged, @600 unchanged, @900 unchanged, @1200 unchanged, @1500 done")
}

func TestANamedLearnerStartsEachWindowFromTheOneBefore(t *testing.T) {
	s, windows := newScene(t), []string{"--window", "20", "--learner", "independent"}
	s.play("", 1, simulate.Settings{Players: 8, Games: 40})
	batch := s.batch("sync", 0, windows...)
	if batch.Runs[1].WarmStart != batch.Runs[0].ID {
		t.Error("a window did not start from the one before")
	}
	s.play("", 41, simulate.Settings{Players: 8, Games: 20})
	if grown := s.batch("sync", 0, windows...); grown.Runs[2].WarmStart != batch.Runs[1].ID {
		t.Error("a new window did not start from the published one before it")
	}
}

func TestWindowsOfPartitionsLeaveWithTheirGames(t *testing.T) {
	s := newScene(t)
	s.play("a", 1, simulate.Settings{Players: 8, Games: 30})
	s.play("b", 1, simulate.Settings{Players: 8, Games: 15})
	flags := []string{"--partition-by", "part", "--window", "20", "--step", "5", "--drop-absent"}
	s.wantStatuses(s.batch("sync", 2, flags...), "/a@20 done, /a@25 done, /a@30 done, /b failed")
	s.pg.Exec(t, `DELETE FROM actions WHERE part = 'b' OR game <= 5`)
	s.batch("sync", 0, flags...)
	s.wantNetworks("/a@25", "/a@30")
}
