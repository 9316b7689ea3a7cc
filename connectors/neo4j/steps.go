package neo4j

// step is one kind of write, for items 0 to count.
type step struct {
	count int
	// bytes estimates the server's memory for one item, until the commit.
	bytes int
	write func(tx *transaction, from, to int) error
	// overlaps says that one batch can be written while another commits. That holds for creating; updates deadlock.
	overlaps bool
}

// steps orders the writes so that the graph is sound between any two: no pair
// is there twice, the new edges come before the old ones go, and a
// relationship's nodes bear the network's name for as long as it exists.
func (p *plan) steps() []step {
	node, edge := p.nodeBytes(), p.edgeBytes()
	deleting := func(elements []string) step {
		return step{count: len(elements), bytes: relationshipBytes + edge, write: func(tx *transaction, from, to int) error {
			return p.deleteEdges(tx, elements[from:to])
		}}
	}
	releasing := func(elements, names []string) step {
		return step{count: len(elements), bytes: node, write: func(tx *transaction, from, to int) error {
			return p.release(tx, elements[from:to], names)
		}}
	}
	return []step{
		{count: len(p.newPlayers), bytes: node, write: p.createPlayers, overlaps: true},
		{count: len(p.changedPlayers), bytes: node, write: p.updatePlayers},
		deleting(p.doubles),
		{count: len(p.newEdges), bytes: relationshipBytes + edge, write: p.createEdges, overlaps: true},
		{count: len(p.changedEdges), bytes: entityBytes + edge, write: p.updateEdges},
		deleting(p.removedEdges),
		releasing(p.departed, p.keys.node),
		releasing(p.lingering, nil),
	}
}

// fits is how many items a statement of so many bytes can have, and at least one.
func (s step) fits(bytes int) int { return max(1, min(bytes, batchBytes)/s.bytes) }

// playerProperties has a null for each property that must go.
func (p *plan) playerProperties(i int) params {
	properties := make(params, len(p.keys.node)+2)
	node := p.nodes[i]
	for key, name := range p.keys.node {
		value := p.nodeValue(i, key)
		// On a node that was not ours, a property under an earlier run's key is someone else's.
		if value != nil || node != nil && node.member(p.target) {
			properties[name] = value
		}
	}
	if !p.target.enriches() {
		properties["id"] = p.Players.Value(i)
	}
	return properties
}

func (p *plan) createPlayers(tx *transaction, from, to int) error {
	players := p.newPlayers[from:to]
	rows := make([]any, len(players))
	for row, i := range players {
		p.nodes[i] = nil
		rows[row] = p.playerProperties(i)
	}
	return tx.each(p.target.cypher(`UNWIND range(0, size($rows) - 1) AS i
		CREATE (n:<label> {network: $network}) SET n += $rows[i] RETURN collect([i, elementId(n)])`),
		with(p.target.params(), params{"rows": rows}), func(row []any) {
			for _, item := range as[[]any](row[0]) {
				created := as[[]any](item)
				p.nodes[players[as[int64](created[0])]] = &storedNode{element: as[string](created[1])}
			}
		})
}

// Element ids are the fastest way to a node, but one may pass to another node
// once its own is deleted. So each statement below checks what it found.

func (p *plan) updatePlayers(tx *transaction, from, to int) error {
	var elements []string
	var ids, rows []any
	for _, i := range p.changedPlayers[from:to] {
		elements, ids, rows = append(elements, p.nodes[i].element), append(ids, p.nodes[i].id), append(rows, p.playerProperties(i))
	}
	// The first SET locks the node before it reads, so of two networks that race for it one loses.
	return p.writeAll(tx, to-from, `UNWIND range(0, size($rows) - 1) AS i
		MATCH (n) WHERE elementId(n) = $elements[i] AND n.<key> = $ids[i]
		SET n.<marker> = coalesce(n.<marker>, $network)
		WITH n, i WHERE n.<marker> = $network
		SET n += $rows[i] RETURN count(*)`, params{"elements": elements, "ids": ids, "rows": rows})
}

// createEdges finds each node once and sends columns, which costs the server
// far less than two look-ups and a map for each relationship.
func (p *plan) createEdges(tx *transaction, from, to int) error {
	var elements []string
	slots := map[int]int{}
	slot := func(player int) int {
		if _, ok := slots[player]; !ok {
			slots[player] = len(elements)
			elements = append(elements, p.nodes[player].element)
		}
		return slots[player]
	}
	count := to - from
	starts, ends, weights := make([]int, count), make([]int, count), make([]float64, count)
	var measures []any
	for row, e := range p.newEdges[from:to] {
		starts[row], ends[row], weights[row] = slot(p.Edges[e].Source), slot(p.Edges[e].Target), p.Edges[e].Weight
		if len(p.content.keys.edge) > 1 {
			measures = append(measures, p.edgeProperties(e, 1))
		}
	}
	setMeasures := ""
	if measures != nil {
		setMeasures = " SET r += $measures[i]"
	}
	return p.writeAll(tx, count, `UNWIND range(0, size($elements) - 1) AS slot
		MATCH (n) WHERE elementId(n) = $elements[slot] AND n.<marker> = $network
		WITH n ORDER BY slot
		WITH collect(n) AS nodes WHERE size(nodes) = size($elements)
		UNWIND range(0, size($weights) - 1) AS i
		WITH i, nodes[$starts[i]] AS a, nodes[$ends[i]] AS b
		CREATE (a)-[r:<type> {network: $network, weight: $weights[i]}]->(b)`+setMeasures+" RETURN count(*)",
		params{"elements": elements, "starts": starts, "ends": ends, "weights": weights, "measures": measures})
}

func (p *plan) edgeProperties(e, firstKey int) params {
	properties := make(params, len(p.keys.edge))
	for key := firstKey; key < len(p.keys.edge); key++ {
		properties[p.keys.edge[key]] = p.edgeValue(e, key)
	}
	return properties
}

func (p *plan) updateEdges(tx *transaction, from, to int) error {
	var elements []string
	var rows []any
	for _, changed := range p.changedEdges[from:to] {
		elements, rows = append(elements, changed.element), append(rows, p.edgeProperties(changed.edge, 0))
	}
	return p.writeAll(tx, to-from, `UNWIND range(0, size($rows) - 1) AS i
		MATCH ()-[r]->() WHERE elementId(r) = $elements[i] AND r.network = $network AND type(r) = $type
		SET r += $rows[i] RETURN count(*)`, params{"elements": elements, "rows": rows, "type": p.target.relationshipType()})
}

func (p *plan) deleteEdges(tx *transaction, elements []string) error {
	return p.writeAll(tx, len(elements), `UNWIND $elements AS element
		MATCH ()-[r]->() WHERE elementId(r) = element AND r.network = $network AND type(r) = $type
		DELETE r RETURN count(*)`, params{"elements": elements, "type": p.target.relationshipType()})
}

// release takes our properties off nodes, and deletes each Player that has nothing of anyone else's.
func (p *plan) release(tx *transaction, elements, names []string) error {
	statement := `UNWIND $elements AS element
		MATCH (n) WHERE elementId(n) = element AND n.<marker> = $network SET n += $nulls `
	if p.target.enriches() {
		statement += "REMOVE n.<marker>"
	} else {
		statement += "WITH n WHERE size(keys(n)) = 2 AND n:<label> AND size(labels(n)) = 1 AND NOT EXISTS { (n)--() } DELETE n"
	}
	_, err := tx.row(p.target.cypher(statement), with(p.target.params(), params{"elements": elements, "nulls": nulls(names)}))
	return err
}

// writeAll runs a statement that counts its writes, and expects one for each item.
func (p *plan) writeAll(tx *transaction, items int, statement string, more params) error {
	row, err := tx.row(p.target.cypher(statement), with(p.target.params(), more))
	if err == nil && (row == nil || row[0] != int64(items)) {
		return errStale
	}
	return err
}

func totals(steps []step) (items, bytes int) {
	for _, s := range steps {
		items += s.count
		bytes += s.count * s.bytes
	}
	return items, bytes
}
