package analysis

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/schema"
)

// change is what a scenario does to each player, apart from its ties.
type change struct {
	// amounts are added to the benefits in every game, or to 0 where those are replaced.
	amounts           []float64
	replaced, removed []bool
}

func noChange(players int) change {
	return change{make([]float64, players), make([]bool, players), make([]bool, players)}
}

// resolve returns the scenario's edges, and its change to the players.
func resolve(network *schema.Network, scenario Scenario) ([]schema.Edge, change, error) {
	r := roster{network.Players.Text, network.Players.Index(), noChange(network.Players.Len())}
	for _, id := range scenario.RemovePlayers {
		i, err := r.find(id)
		if err != nil {
			return nil, change{}, err
		}
		r.removed[i] = true
	}
	edges, err := r.changeTies(network.Edges, scenario)
	if err != nil {
		return nil, change{}, err
	}
	return edges, r.change, r.changeBenefits(scenario.Benefits)
}

// roster finds the players that a scenario names.
type roster struct {
	ids   []string
	index map[string]int
	change
}

func (r roster) find(id string) (int, error) {
	if i, found := r.index[id]; found {
		return i, nil
	}
	// A keyboard and a file may encode the same accent differently.
	composed := norm.NFC.String(id)
	if i := slices.IndexFunc(r.ids, func(known string) bool { return norm.NFC.String(known) == composed }); i >= 0 {
		return i, nil
	}
	for _, known := range r.ids {
		if strings.EqualFold(loosely(known), loosely(id)) {
			return 0, fault.Invalid("the network has no player %q; did you mean %q?", id, known)
		}
	}
	return 0, fault.Invalid("the network has no player %q; its %d players run from %q to %q", id, len(r.ids), r.ids[0], r.ids[len(r.ids)-1])
}

// loosely drops what is easily mistyped or cannot be seen: spaces, line ends, and a spreadsheet's apostrophe.
func loosely(id string) string {
	return strings.Join(strings.FieldsFunc(norm.NFC.String(csvtext.Unguard(id)), csvtext.IsPadding), " ")
}

func (r roster) findRemaining(id string) (int, error) {
	i, err := r.find(id)
	if err == nil && r.removed[i] {
		return 0, fault.Invalid("player %q is both removed and changed; ask for one of the two", id)
	}
	return i, err
}

func (r roster) edge(tie Tie) (schema.Edge, error) {
	i, err := r.findRemaining(tie.Source)
	if err != nil {
		return schema.Edge{}, err
	}
	j, err := r.findRemaining(tie.Target)
	if err != nil {
		return schema.Edge{}, err
	}
	if i == j {
		return schema.Edge{}, fault.Invalid("a tie needs two players, and %q is named twice", tie.Source)
	}
	return schema.Edge{Source: min(i, j), Target: max(i, j)}, nil
}

func (r roster) changeTies(learned []schema.Edge, scenario Scenario) ([]schema.Edge, error) {
	edges := slices.Clone(learned)
	for _, tie := range scenario.RemoveTies {
		edge, err := r.edge(tie)
		if err != nil {
			return nil, err
		}
		at, found := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
		if !found {
			return nil, fault.Invalid("%q and %q have no tie to remove", tie.Source, tie.Target)
		}
		edges[at].Weight = 0
	}
	for _, tie := range scenario.AddTies {
		edge, err := r.edge(tie)
		if err != nil {
			return nil, err
		}
		if edge.Weight, err = newTieWeight(tie.Weight, learned); err != nil {
			return nil, err
		}
		edges = addEdge(edges, edge)
	}
	return slices.DeleteFunc(edges, func(e schema.Edge) bool {
		return e.Weight == 0 || r.removed[e.Source] || r.removed[e.Target]
	}), nil
}

func (r roster) changeBenefits(changes []BenefitChange) error {
	for _, change := range changes {
		i, err := r.findRemaining(change.Player)
		if err != nil {
			return err
		}
		if !(math.Abs(change.Amount) <= largestAmount) {
			return fault.Invalid("the benefit given for %q is %v; it must be a number within ±%v", change.Player, change.Amount, largestAmount)
		}
		if change.Set {
			r.amounts[i], r.replaced[i] = 0, true
		}
		r.amounts[i] += change.Amount
	}
	return nil
}

// largestAmount bounds the numbers that a caller asks about, so that their squares stay finite.
const largestAmount = 1e100

// newTieWeight is the weight asked for or, for zero, the mean size of the edges' (1 without edges).
func newTieWeight(asked float64, edges []schema.Edge) (float64, error) {
	if !(math.Abs(asked) <= largestAmount) {
		return 0, fault.Invalid("a new tie's weight is %v; it must be a number within ±%v", asked, largestAmount)
	}
	if asked != 0 {
		return asked, nil
	}
	total := 0.0
	for _, e := range edges {
		total += math.Abs(e.Weight)
	}
	if total == 0 {
		return 1, nil
	}
	return total / float64(len(edges)), nil
}

// addEdge adds edge's weight to its pair, and keeps edges sorted.
func addEdge(edges []schema.Edge, edge schema.Edge) []schema.Edge {
	at, found := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
	if !found {
		return slices.Insert(edges, at, edge)
	}
	edges[at].Weight += edge.Weight
	return edges
}
