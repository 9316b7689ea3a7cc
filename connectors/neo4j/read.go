package neo4j

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Read returns a published network and its run. Players that the publication
// skipped, or that were deleted since, are absent, and the run's warnings say so.
// The graph keeps only the mean of an event log's benefits, so EventBenefits has no entries.
//
// The error is [ErrNotFound] if there is no such network, and
// [schema.ErrTemporary] while its status is "publishing".
func (g *Graph) Read(ctx context.Context, network string) (*schema.Network, *schema.Run, error) {
	target := g.named(network)
	if err := target.Validate(); err != nil {
		return nil, nil, err
	}
	var h *header
	var nodes []*storedNode
	err := g.view(ctx, func(tx *transaction) (err error) {
		if h, err = readHeader(tx, target); err != nil {
			return err
		}
		if h == nil {
			return fault.Invalid("%w", ErrNotFound)
		}
		if !h.ready() {
			return fault.Temporary("network %q is being published; try again, or if that run has died, finish it with graphlearn sync", network)
		}
		if nodes, err = readNodes(tx, h.target, h.keys(), false); err != nil {
			return err
		}
		// Neo4j's reads see what commits meanwhile.
		after, err := readHeader(tx, target)
		if err == nil && (after == nil || !after.ready() || after.text("run") != h.text("run")) {
			return errStale
		}
		return err
	})
	if errors.Is(err, ErrNotFound) {
		err = g.notFound(ctx, network)
	}
	if err != nil {
		return nil, nil, err
	}
	result, err := assemble(h, nodes)
	if err != nil {
		return nil, nil, err
	}
	run := h.published().Run
	if result.Players.Len() != h.count("players") || len(result.Edges) != h.count("edges") {
		run.Warnings = append(run.Warnings, fmt.Sprintf("the graph was edited: it has %d players and %d edges, of %d and %d published; graphlearn sync restores it",
			result.Players.Len(), len(result.Edges), h.count("players"), h.count("edges")))
	}
	run.Players, run.Edges = result.Players.Len(), len(result.Edges)
	return result, &run, nil
}

func assemble(h *header, nodes []*storedNode) (*schema.Network, error) {
	nodes = slices.DeleteFunc(nodes, func(n *storedNode) bool { return !n.member(h.target) })
	integer := !slices.ContainsFunc(nodes, func(n *storedNode) bool { return !isInteger(n.id) })
	slices.SortFunc(nodes, func(a, b *storedNode) int {
		if integer {
			return cmp.Compare(as[int64](asID(a.id)), as[int64](asID(b.id)))
		}
		return cmp.Compare(idText(a.id), idText(b.id))
	})
	network := &schema.Network{
		Players: schema.IDs{Integer: integer}, Games: schema.IDs{Integer: true}, Beta: number(h.properties["beta"]),
	}
	for _, game := range as[[]any](h.properties["games"]) {
		network.Games.Text = append(network.Games.Text, idText(game))
		network.Games.Integer = network.Games.Integer && isInteger(game)
	}
	for _, node := range nodes {
		network.Players.Text = append(network.Players.Text, idText(node.id))
	}
	if err := assembleBenefits(network, h, nodes); err != nil {
		return nil, err
	}
	for m, name := range h.texts("playerMeasures") {
		values := make([]float64, len(nodes))
		for i, node := range nodes {
			values[i] = number(node.values[1+m])
		}
		network.PlayerMeasures = append(network.PlayerMeasures, schema.Measure{Name: name, Values: values})
	}
	for m, name := range h.texts("playerProperties") {
		values := make([]any, len(nodes))
		for i, node := range nodes {
			if value := node.values[1+len(network.PlayerMeasures)+m]; storable(value) {
				values[i] = value
			}
		}
		network.Properties = append(network.Properties, schema.Property{Name: name, Values: values})
	}
	assembleEdges(network, h, nodes)
	return network, nil
}

func assembleBenefits(network *schema.Network, h *header, nodes []*storedNode) error {
	if h.eventLog() {
		network.EventBenefits = &schema.Cells{Starts: make([]int, len(nodes)+1)}
		return nil
	}
	for _, node := range nodes {
		benefits := as[[]any](node.values[0])
		if len(benefits) != network.Games.Len() {
			return fault.Invalid("player %q of network %q has %d benefits for %d games: the graph was edited; graphlearn sync --force restores it",
				idText(node.id), h.target.Network, len(benefits), network.Games.Len())
		}
		for _, benefit := range benefits {
			network.Benefits = append(network.Benefits, number(benefit))
		}
	}
	return nil
}

func assembleEdges(network *schema.Network, h *header, nodes []*storedNode) {
	positions := make(map[string]int, len(nodes))
	for i, node := range nodes {
		positions[node.element] = i
	}
	type edge struct {
		schema.Edge
		measures []any
	}
	var edges []edge
	for start, node := range nodes {
		for _, stored := range node.edges {
			if end, ok := positions[stored.end]; ok && end != start && !math.IsNaN(number(stored.values[0])) {
				edges = append(edges, edge{schema.Edge{Source: min(start, end), Target: max(start, end), Weight: number(stored.values[0])}, stored.values[1:]})
			}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return a.Compare(b.Edge) })
	edges = slices.CompactFunc(edges, func(a, b edge) bool { return a.Compare(b.Edge) == 0 })
	for _, e := range edges {
		network.Edges = append(network.Edges, e.Edge)
	}
	for m, name := range h.texts("edgeMeasures") {
		if h.eventLog() && name == schema.TopGames {
			games := network.Games.Index()
			network.TopGames = make([][]int32, len(edges))
			for i, e := range edges {
				network.TopGames[i] = positionsOf(as[[]any](e.measures[m]), games)
			}
			continue
		}
		values := make([]float64, len(edges))
		for i, e := range edges {
			values[i] = number(e.measures[m])
		}
		network.EdgeMeasures = append(network.EdgeMeasures, schema.Measure{Name: name, Values: values})
	}
}

// positionsOf passes over an id that is no game's, which only an edit can have put there.
func positionsOf(ids []any, games map[string]int) (positions []int32) {
	for _, id := range ids {
		if game, ok := games[idText(id)]; ok {
			positions = append(positions, int32(game))
		}
	}
	return positions
}

func isInteger(key any) bool {
	_, ok := asID(key).(int64)
	return ok
}

// number is NaN for a property that is absent.
func number(value any) float64 {
	switch value := value.(type) {
	case float64:
		return value
	case int64:
		return float64(value)
	case bool:
		if value {
			return 1
		}
		return 0
	}
	return math.NaN()
}
