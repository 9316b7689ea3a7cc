package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

const (
	largestShown = 10
	// noticeable is the change, relative to the mean size of a value, that counts as
	// one. Solves from different starts agree only to the solver's tolerance.
	noticeable = 1e-3
)

// Comparison is the difference between two runs.
type Comparison struct {
	From *Entry `json:"from"`
	To   *Entry `json:"to"`
	// Settings has those that differ.
	Settings []SettingChange `json:"settings"`
	// Changes counts a player as changed if its mean benefit is, and an edge if its weight is.
	Changes schema.Changes `json:"changes"`
	// Overlap is Σ min(|w|, |w'|) / Σ max(|w|, |w'|) over all pairs: 1 for equal networks,
	// 0 if they share no edge. An edge that changed its sign counts as two, neither of them shared.
	Overlap float64 `json:"overlap"`
	// Largest has the weights that moved most. That of an absent edge is 0.
	Largest []Move `json:"largest"`
}

// SettingChange has a setting's two values as text, which is empty for the default.
type SettingChange struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
}

// Move is the change in one pair's weight.
type Move struct {
	Source string  `json:"source"`
	Target string  `json:"target"`
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	// FromProbability and ToProbability are given where the run has the edge, and a probability for it.
	FromProbability *float64 `json:"fromProbability,omitempty"`
	ToProbability   *float64 `json:"toProbability,omitempty"`
}

// Compare loads two runs, by id, and tells what changed from the first to the second.
func (s *Store) Compare(ctx context.Context, fromID, toID string) (*Comparison, error) {
	var entries [2]*Entry
	var networks [2]*schema.Network
	for i, id := range []string{fromID, toID} {
		var err error
		if entries[i], err = s.Find(ctx, id); err != nil {
			return nil, err
		}
		if networks[i], err = s.Network(ctx, entries[i]); err != nil {
			return nil, err
		}
	}
	c := compareNetworks(networks[0], networks[1])
	c.From, c.To = entries[0], entries[1]
	c.Settings = compareSettings(c.From.Settings, c.To.Settings)
	return c, nil
}

func compareNetworks(from, to *schema.Network) *Comparison {
	c := &Comparison{Overlap: 1, Largest: []Move{}}
	c.Changes.Players, _ = difference(meanBenefits(from), meanBenefits(to))
	before, after := weights(from), weights(to)
	var moved [][2]string
	c.Changes.Edges, moved = difference(before, after)
	for _, pair := range moved {
		c.Largest = append(c.Largest, Move{Source: pair[0], Target: pair[1], From: before[pair], To: after[pair]})
	}
	slices.SortFunc(c.Largest, func(a, b Move) int {
		return cmp.Or(cmp.Compare(math.Abs(b.To-b.From), math.Abs(a.To-a.From)), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
	c.Largest = c.Largest[:min(len(c.Largest), largestShown)]
	for i := range c.Largest {
		move := &c.Largest[i]
		pair := [2]string{move.Source, move.Target}
		move.FromProbability, move.ToProbability = probability(from, pair), probability(to, pair)
	}

	var shared, both float64
	for _, edge := range from.Edges {
		if later := after[pairOf(from, edge)]; (later < 0) == (edge.Weight < 0) {
			shared += min(math.Abs(edge.Weight), math.Abs(later))
		}
	}
	for _, edge := range slices.Concat(from.Edges, to.Edges) {
		both += math.Abs(edge.Weight)
	}
	if both > 0 {
		c.Overlap = min(1, shared/(both-shared))
	}
	return c
}

// difference counts the keys that were added, changed and removed, and lists them all.
func difference[K comparable](before, after map[K]float64) (counts schema.Counts, keys []K) {
	var size float64
	for _, value := range before {
		size += math.Abs(value) / float64(len(before))
	}
	for key, value := range after {
		if old, ok := before[key]; !ok {
			counts.Added, keys = counts.Added+1, append(keys, key)
		} else if math.Abs(value-old) > noticeable*size {
			counts.Changed, keys = counts.Changed+1, append(keys, key)
		}
	}
	for key := range before {
		if _, ok := after[key]; !ok {
			counts.Removed, keys = counts.Removed+1, append(keys, key)
		}
	}
	return counts, keys
}

func meanBenefits(n *schema.Network) map[string]float64 {
	means, k := make(map[string]float64, n.Players.Len()), n.Games.Len()
	if n.EventBenefits != nil {
		// A log keeps only some of the benefits, so their mean is the measure's to tell.
		for i, mean := range measure(n.PlayerMeasures, schema.MarginalBenefit) {
			means[n.Players.Text[i]] = mean
		}
		return means
	}
	for i, player := range n.Players.Text {
		var sum float64
		for _, benefit := range n.Benefits[i*k : (i+1)*k] {
			sum += benefit
		}
		means[player] = sum / float64(k)
	}
	return means
}

func measure(measures []schema.Measure, name string) []float64 {
	if at := slices.IndexFunc(measures, func(m schema.Measure) bool { return m.Name == name }); at >= 0 {
		return measures[at].Values
	}
	return nil
}

func probability(n *schema.Network, pair [2]string) *float64 {
	for e, p := range measure(n.EdgeMeasures, schema.Probability) {
		if pairOf(n, n.Edges[e]) == pair {
			return &p
		}
	}
	return nil
}

func weights(n *schema.Network) map[[2]string]float64 {
	byPair := make(map[[2]string]float64, len(n.Edges))
	for _, edge := range n.Edges {
		byPair[pairOf(n, edge)] = edge.Weight
	}
	return byPair
}

// pairOf orders by text, as one run may have integer ids and the other not.
func pairOf(n *schema.Network, edge schema.Edge) [2]string {
	a, b := n.Players.Text[edge.Source], n.Players.Text[edge.Target]
	return [2]string{min(a, b), max(a, b)}
}

func compareSettings(from, to json.RawMessage) []SettingChange {
	before, after := flatten(from), flatten(to)
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	changes := []SettingChange{}
	for _, name := range slices.Compact(names) {
		if before[name] != after[name] {
			changes = append(changes, SettingChange{name, before[name], after[name]})
		}
	}
	return changes
}

// flatten gives the leaves of a JSON object by their own names, which are unique among the settings.
func flatten(object json.RawMessage) map[string]string {
	leaves := map[string]string{}
	var walk func(name string, value any)
	walk = func(name string, value any) {
		children, ok := value.(map[string]any)
		if !ok {
			leaves[name] = fmt.Sprint(value)
		}
		for name, child := range children {
			walk(name, child)
		}
	}
	var root any
	if json.Unmarshal(object, &root) == nil {
		walk("", root)
	}
	return leaves
}
