package neo4j

import (
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// plan is the difference between what is stored and a network.
type plan struct {
	*content
	target Target
	// keys are the content's, followed by those of earlier runs, which must go.
	keys keys

	// nodes has each player's node, or nil if it is skipped or not yet created.
	nodes []*storedNode
	// skipped are the ids of players who have no existing node to go on.
	skipped  []any
	warnings []string
	// members counts the players that are stored now, and edges those that will be.
	members, edges int
	// benefits is the length of a player's list of benefits: the old or the new, whichever is longer.
	benefits int

	newPlayers, changedPlayers []int
	// departed nodes have our properties. Lingering ones lost them earlier, but had to stay.
	departed, lingering []string

	newEdges     []int
	changedEdges []changedEdge
	// doubles are second relationships of a pair, and ones that point the wrong way.
	doubles, removedEdges []string

	changes schema.Changes
}

type changedEdge struct {
	edge    int
	element string
}

// newPlan reads what is stored. h is nil where there is no header, and c has no players for a drop.
func newPlan(tx *transaction, t Target, h *header, c *content) (*plan, error) {
	owned := c.keys
	if h != nil {
		owned = h.owned()
	}
	p := &plan{content: c, target: t, keys: c.keys.union(owned), nodes: make([]*storedNode, c.Players.Len())}
	if !c.eventLog() {
		p.benefits = c.Games.Len()
	}
	if h != nil && !h.eventLog() {
		p.benefits = max(p.benefits, len(as[[]any](h.properties["games"])))
	}
	dropping := c.Players.Len() == 0
	stored, err := readNodes(tx, t, p.keys, dropping && t.enriches())
	if err != nil {
		return nil, err
	}
	if !t.enriches() {
		p.matchOwn(stored)
	} else if !dropping {
		if err := p.matchExisting(tx); err != nil {
			return nil, err
		}
	}
	if err := p.checkOwnership(owned.node); err != nil {
		return nil, err
	}
	players := p.comparePlayers(stored)
	p.compareEdges(stored, players)
	return p, nil
}

// comparePlayers returns the position of the player that each node stands for.
func (p *plan) comparePlayers(stored []*storedNode) map[string]int {
	players := make(map[string]int, len(p.nodes))
	for i, node := range p.nodes {
		if node == nil {
			if !p.target.enriches() {
				p.newPlayers = append(p.newPlayers, i)
				p.changes.Players.Added++
			}
			continue
		}
		players[node.element] = i
		switch {
		case !node.member(p.target):
			p.changes.Players.Added++
		case !p.samePlayer(i):
			p.changes.Players.Changed++
		default:
			continue
		}
		p.changedPlayers = append(p.changedPlayers, i)
	}
	for _, node := range stored {
		_, stays := players[node.element]
		if node.member(p.target) {
			p.members++
			if !stays {
				p.departed = append(p.departed, node.element)
			}
		} else if !stays {
			p.lingering = append(p.lingering, node.element)
		}
	}
	p.changes.Players.Removed = len(p.departed)
	return players
}

func (p *plan) samePlayer(i int) bool {
	node := p.nodes[i]
	for key, value := range node.values {
		if !same(value, p.nodeValue(i, key)) {
			return false
		}
	}
	return p.target.enriches() || node.id == p.Players.Value(i)
}

func (p *plan) compareEdges(stored []*storedNode, players map[string]int) {
	present := make([]bool, len(p.Edges))
	for _, node := range stored {
		start, startStays := players[node.element]
		for _, old := range node.edges {
			end, endStays := players[old.end]
			e, wanted := slices.BinarySearchFunc(p.Edges, schema.Edge{Source: min(start, end), Target: max(start, end)}, schema.Edge.Compare)
			switch {
			case !startStays || !endStays || !wanted:
				p.removedEdges = append(p.removedEdges, old.element)
			case start > end || present[e]:
				p.doubles = append(p.doubles, old.element)
			default:
				present[e] = true
				if !p.sameEdge(e, old) {
					p.changedEdges = append(p.changedEdges, changedEdge{e, old.element})
				}
			}
		}
		node.edges = nil
	}
	for e, edge := range p.Edges {
		if p.target.enriches() && (p.nodes[edge.Source] == nil || p.nodes[edge.Target] == nil) {
			continue
		}
		p.edges++
		if !present[e] {
			p.newEdges = append(p.newEdges, e)
		}
	}
	p.changes.Edges = schema.Counts{Added: len(p.newEdges), Changed: len(p.changedEdges), Removed: len(p.doubles) + len(p.removedEdges)}
}

func (p *plan) sameEdge(e int, stored storedEdge) bool {
	for key, value := range stored.values {
		if !same(value, p.edgeValue(e, key)) {
			return false
		}
	}
	return true
}
