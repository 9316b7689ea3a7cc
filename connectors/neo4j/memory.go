package neo4j

import (
	"context"
	"math"
	"strconv"
	"strings"
)

// What a transaction costs the server at its peak, in bytes of heap. The commit takes two thirds of it.
// A wrong estimate costs one failed transaction, not the publication.
const (
	entityBytes       = 1500
	relationshipBytes = 2200
	propertyBytes     = 150
	listItemBytes     = 48

	// serverBytes is what an idle server holds.
	serverBytes = 80 << 20
	// assumedLimit stands in where the user may not see the server's settings.
	assumedLimit = 1 << 30
	// batchBytes bounds a statement and a batch. Larger ones outlive the server's young collections, and are slower.
	batchBytes = 12 << 20
	// minBudget is where halving ends: a server that refuses this much is busy, and batches would not help.
	minBudget = 256 << 10
)

func (p *plan) nodeBytes() int {
	text := 0
	for _, id := range p.Players.Text {
		text += len(id)
	}
	for _, property := range p.Properties {
		for _, value := range property.Values {
			text += len(as[string](value))
		}
	}
	return entityBytes + propertyBytes*len(p.keys.node) + listItemBytes*p.benefits + 4*(len(p.target.Network)+text/max(1, p.Players.Len()))
}

// edgeBytes is what a relationship's properties cost.
func (p *plan) edgeBytes() int {
	topGames := 0
	for _, games := range p.TopGames {
		for _, game := range games {
			topGames += listItemBytes + 4*len(p.Games.Text[game])
		}
	}
	return propertyBytes*len(p.keys.edge) + 2*len(p.target.Network) + topGames/max(1, len(p.Edges))
}

// transactionBudget is the most that one transaction should cost.
func (g *Graph) transactionBudget(ctx context.Context) (int, error) {
	return g.budget.get(func() (int, error) {
		rows, err := g.statement(ctx, "SHOW SETTINGS YIELD name, value WHERE name IN $names RETURN value", params{"names": []string{
			"db.memory.transaction.max", "db.memory.transaction.total.max", "dbms.memory.transaction.total.max",
		}})
		// Servers before 5.6 lack the command, and hosted ones may forbid it.
		if err != nil && (serverError(err) == nil || mayPass(err)) {
			return 0, err
		}
		limit := math.MaxInt
		for _, row := range rows {
			if bytes := parseBytes(as[string](row[0])); bytes > 0 {
				limit = min(limit, bytes)
			}
		}
		if limit == math.MaxInt {
			limit = assumedLimit
		}
		// The rest is for other people's queries, and for the server itself on a small heap.
		return max(limit/4, (limit-serverBytes)/4*3), nil
	})
}

// parseBytes reads a size as Neo4j prints it, such as 1.40GiB. It returns 0, which is no limit, for anything else.
func parseBytes(text string) int {
	number := strings.TrimRight(text, "KMGTiB")
	unit, known := map[string]float64{"B": 1, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30, "TiB": 1 << 40}[text[len(number):]]
	// The server formats the number in its own locale.
	value, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if !known || err != nil {
		return 0
	}
	return int(value * unit)
}
