package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/graphlearn/graphlearn/schema"
)

// data is what the page's script reads, in columns. Ids and properties are text,
// since JavaScript would round a 64-bit integer.
type data struct {
	AllPlayers bool `json:"allPlayers"`
	// Doubtful keeps the drawing from grouping players by communities that may be chance.
	Doubtful   bool             `json:"doubtful"`
	IDs        []string         `json:"ids"`
	Measures   []column[number] `json:"measures"`
	Properties []column[string] `json:"properties"`
	// Degrees count each player's ties in the whole network.
	Degrees  []int      `json:"degrees"`
	Games    []string   `json:"games"`
	Benefits [][]number `json:"benefits"`
	// Played is set for an event log. It has the position in Games of each benefit.
	Played [][]int `json:"played,omitempty"`
	// The edges are sorted from the strongest down.
	Sources      []int            `json:"sources"`
	Targets      []int            `json:"targets"`
	Weights      []number         `json:"weights"`
	EdgeMeasures []column[number] `json:"edgeMeasures"`
	// TopGames has positions in Games.
	TopGames [][]int `json:"topGames,omitempty"`
}

type column[T any] struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning,omitempty"`
	Values  []T    `json:"values"`
}

// number is written with more digits than the page shows, and far fewer than it has.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', 7, 64), nil
}

func newData(network *schema.Network, p part) data {
	k, degrees := network.Games.Len(), make([]int, network.Players.Len())
	for _, e := range network.Edges {
		degrees[e.Source]++
		degrees[e.Target]++
	}
	d := data{
		AllPlayers: len(p.players) == network.Players.Len(),
		IDs:        pick(network.Players.Text, p.players, same),
		Measures:   measureColumns(network.PlayerMeasures, p.players),
		Properties: each(network.Properties, func(property schema.Property) column[string] {
			return column[string]{Name: property.Name, Values: pick(property.Values, p.players, propertyText)}
		}),
		Degrees:      pick(degrees, p.players, same),
		Sources:      pick(network.Edges, p.edges, func(e schema.Edge) int { return p.place[e.Source] }),
		Targets:      pick(network.Edges, p.edges, func(e schema.Edge) int { return p.place[e.Target] }),
		Weights:      pick(network.Edges, p.edges, func(e schema.Edge) number { return number(e.Weight) }),
		EdgeMeasures: measureColumns(network.EdgeMeasures, p.edges),
	}
	if network.EventBenefits != nil {
		d.addLog(network, p)
		return d
	}
	d.Games = network.Games.Text[k-p.games:]
	d.Benefits = each(p.players, func(i int) []number { return each(network.Benefits[(i+1)*k-p.games:(i+1)*k], toNumber) })
	return d
}

// addLog adds each player's largest benefits and each edge's top games, and names only the games among them.
func (d *data) addLog(network *schema.Network, p part) {
	places := map[int32]int{}
	place := func(game int32) int {
		if _, named := places[game]; !named {
			places[game], d.Games = len(d.Games), append(d.Games, network.Games.Text[game])
		}
		return places[game]
	}
	for _, i := range p.players {
		games, benefits := network.EventBenefits.Row(i)
		largest := descending(benefits)[:min(p.games, len(benefits))]
		d.Played, d.Benefits = append(d.Played, pick(games, largest, place)), append(d.Benefits, pick(benefits, largest, toNumber))
	}
	if network.TopGames != nil {
		d.TopGames = pick(network.TopGames, p.edges, func(games []int32) []int { return each(games, place) })
	}
}

func measureColumns(measures []schema.Measure, positions []int) []column[number] {
	return each(measures, func(m schema.Measure) column[number] {
		return column[number]{m.Name, meanings[m.Name], pick(m.Values, positions, toNumber)}
	})
}

// each converts every value. It never returns nil, which JSON would write as null.
func each[T, U any](values []T, convert func(T) U) []U {
	converted := make([]U, len(values))
	for i, v := range values {
		converted[i] = convert(v)
	}
	return converted
}

func pick[T, U any](values []T, positions []int, convert func(T) U) []U {
	return each(positions, func(i int) U { return convert(values[i]) })
}

func same[T any](v T) T { return v }

func toNumber(v float64) number { return number(v) }

func propertyText(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return fmt.Sprint(v)
}
