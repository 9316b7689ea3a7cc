package neo4j

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// content is a network as properties of nodes and relationships.
type content struct {
	*schema.Network
	keys keys
}

// keys names the properties that a network owns.
type keys struct {
	// node starts with the benefits, which an event log leaves out, and edge with the weight.
	node, edge []string
}

// union appends the names that k lacks.
func (k keys) union(other keys) keys {
	join := func(names, more []string) []string {
		names = slices.Clone(names)
		for _, name := range more {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return names
	}
	return keys{join(k.node, other.node), join(k.edge, other.edge)}
}

func keysOf(t Target, playerMeasures, properties, edgeMeasures []string) keys {
	k := keys{node: []string{t.benefits()}, edge: append([]string{"weight"}, edgeMeasures...)}
	for _, name := range slices.Concat(playerMeasures, properties) {
		k.node = append(k.node, t.PropertyPrefix+name)
	}
	return k
}

func measureNames(measures []schema.Measure) []string {
	names := make([]string, len(measures))
	for i, measure := range measures {
		names[i] = measure.Name
	}
	return names
}

// edgeColumns names what an edge has besides its weight.
func edgeColumns(network *schema.Network) []string {
	names := measureNames(network.EdgeMeasures)
	if network.TopGames != nil {
		names = append(names, schema.TopGames)
	}
	return names
}

func (c *content) eventLog() bool { return c.EventBenefits != nil }

func propertyNames(properties []schema.Property) []string {
	names := make([]string, len(properties))
	for i, property := range properties {
		names[i] = property.Name
	}
	return names
}

func newContent(t Target, network *schema.Network) (*content, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if network == nil || network.Players.Len() == 0 || network.Games.Len() == 0 {
		return nil, fault.Invalid("the network has no players or no games")
	}
	c := &content{network, keysOf(t, measureNames(network.PlayerMeasures), propertyNames(network.Properties), edgeColumns(network))}
	for _, err := range []error{
		checkKeys("node", c.keys.node, t.key(), t.marker()), checkKeys("relationship", c.keys.edge, "network"),
		c.checkIDs(t), c.checkBenefits(), c.checkColumns(), c.checkEdges(), c.checkTopGames(),
	} {
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

func checkKeys(entity string, names []string, taken ...string) error {
	for _, name := range names {
		if name == "" || len(name) > 2*maxNameBytes || !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
			return fault.Invalid("%.100q cannot name a property in Neo4j; rename the column", name)
		}
		if slices.Contains(taken, name) {
			return fault.Invalid("the %s property %q would have two meanings; rename the column, or set --property-prefix", entity, name)
		}
		taken = append(taken, name)
	}
	return nil
}

func (c *content) checkIDs(t Target) error {
	if len(c.Players.Index()) != c.Players.Len() {
		return fault.Invalid("the network names a player twice")
	}
	for _, id := range c.Players.Text {
		if len(t.Network)+len(id) > maxKeyBytes {
			return fault.Invalid("player %.40q... is too long for an index: an id and the network's name may have %d bytes together", id, maxKeyBytes)
		}
	}
	for _, id := range slices.Concat(c.Players.Text, c.Games.Text) {
		if !utf8.ValidString(id) {
			return fault.Invalid("the id %.100q is not UTF-8 text", id)
		}
	}
	return nil
}

func (c *content) checkBenefits() error {
	isMean := func(m schema.Measure) bool {
		return m.Name == schema.MarginalBenefit && !slices.ContainsFunc(m.Values, math.IsNaN)
	}
	switch n, k := c.Players.Len(), c.Games.Len(); {
	case c.eventLog() && !slices.ContainsFunc(c.PlayerMeasures, isMean):
		return fault.Invalid("the network of an event log needs a %s for every player", schema.MarginalBenefit)
	case !c.eventLog() && len(c.Benefits) != n*k:
		return fault.Invalid("the network has %d benefits for %d players and %d games", len(c.Benefits), n, k)
	}
	return nil
}

func (c *content) checkColumns() error {
	n := c.Players.Len()
	for _, measure := range c.PlayerMeasures {
		if len(measure.Values) != n {
			return fault.Invalid("%s has %d values for %d players", measure.Name, len(measure.Values), n)
		}
	}
	for _, property := range c.Properties {
		if len(property.Values) != n {
			return fault.Invalid("%s has %d values for %d players", property.Name, len(property.Values), n)
		}
		if i := slices.IndexFunc(property.Values, func(value any) bool { return !storable(value) }); i >= 0 {
			return fault.Invalid("%s of player %q is neither UTF-8 text, an int64, a float64 nor a bool", property.Name, c.Players.Text[i])
		}
	}
	return nil
}

func storable(value any) bool {
	switch value := value.(type) {
	case string:
		return utf8.ValidString(value)
	case nil, int64, float64, bool:
		return true
	}
	return false
}

func (c *content) checkEdges() error {
	for _, measure := range c.EdgeMeasures {
		if len(measure.Values) != len(c.Edges) {
			return fault.Invalid("%s has %d values for %d edges", measure.Name, len(measure.Values), len(c.Edges))
		}
	}
	for i, edge := range c.Edges {
		if edge.Source < 0 || edge.Source >= edge.Target || edge.Target >= c.Players.Len() || i > 0 && c.Edges[i-1].Compare(edge) >= 0 {
			return fault.Invalid("edge %d (%d, %d) is out of place: edges must be sorted, one a pair, from the smaller position to the larger", i, edge.Source, edge.Target)
		}
		if math.IsNaN(edge.Weight) || math.IsInf(edge.Weight, 0) {
			return fault.Invalid("edge %d has the weight %v", i, edge.Weight)
		}
	}
	return nil
}

func (c *content) checkTopGames() error {
	if c.TopGames != nil && (!c.eventLog() || len(c.TopGames) != len(c.Edges)) {
		return fault.Invalid("%s needs an event log, and a list for each of the %d edges", schema.TopGames, len(c.Edges))
	}
	for e, games := range c.TopGames {
		if slices.ContainsFunc(games, func(game int32) bool { return game < 0 || int(game) >= c.Games.Len() }) {
			return fault.Invalid("%s of edge %d are %v, but the network has %d games", schema.TopGames, e, games, c.Games.Len())
		}
	}
	return nil
}

// nodeValue is player i's value of keys.node[key]. It is nil past the end, where the keys of earlier runs follow.
func (c *content) nodeValue(i, key int) any {
	measures := len(c.PlayerMeasures)
	switch {
	case key == 0 && c.eventLog():
	case key == 0:
		k := c.Games.Len()
		return c.Benefits[i*k : (i+1)*k]
	case key <= measures:
		return measureValue(c.PlayerMeasures[key-1], i)
	case key <= measures+len(c.Properties):
		value := c.Properties[key-measures-1].Values[i]
		if number, ok := value.(float64); !ok || !math.IsNaN(number) {
			return value
		}
	}
	return nil
}

// edgeValue is the same for edge e and keys.edge.
func (c *content) edgeValue(e, key int) any {
	switch {
	case key == 0:
		return c.Edges[e].Weight
	case key <= len(c.EdgeMeasures):
		return measureValue(c.EdgeMeasures[key-1], e)
	case key == len(c.EdgeMeasures)+1 && c.TopGames != nil:
		ids := make([]any, len(c.TopGames[e]))
		for at, game := range c.TopGames[e] {
			ids[at] = c.Games.Value(int(game))
		}
		return ids
	}
	return nil
}

// measureValue leaves NaN out: Neo4j would store it, show it like null and sort it above all numbers.
func measureValue(measure schema.Measure, i int) any {
	switch value := measure.Values[i]; {
	case math.IsNaN(value):
		return nil
	case measure.Integer():
		return int64(value)
	case measure.Boolean():
		return value != 0
	default:
		return value
	}
}

// same compares a stored value with one of ours, which is a scalar, a list of benefits or a list of ids.
func same(stored, ours any) bool {
	switch list := ours.(type) {
	case []float64:
		return slices.EqualFunc(as[[]any](stored), list, func(item any, want float64) bool {
			got, ok := item.(float64)
			return ok && (got == want || math.IsNaN(got) && math.IsNaN(want))
		})
	case []any:
		return stored != nil && slices.Equal(as[[]any](stored), list)
	}
	return stored == ours
}
