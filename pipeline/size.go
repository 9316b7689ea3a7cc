package pipeline

import (
	"fmt"

	"github.com/graphlearn/graphlearn/schema"
)

// Mean degrees between which the default settings fall on real tables.
const fewNeighbours, manyNeighbours = 5, 40

// size adds up what a check has read, and estimates what a sync would make of it.
type size struct {
	players, events, knownTies, possibleTies, bytes int
	largestTable, mostGames                         int

	networks, nodes, largestNetwork, fewEdges, manyEdges int
}

func (s *size) addTable(table *schema.Table) {
	s.players, s.bytes = s.players+table.Players.Len(), s.bytes+numberBytes(table)
	s.largestTable, s.mostGames = max(s.largestTable, table.Players.Len()), max(s.mostGames, table.Games.Len())
	s.knownTies, s.possibleTies = s.knownTies+len(table.KnownTies), s.possibleTies+len(table.PossibleTies)
	if table.Events != nil {
		s.events += len(table.Events.Values)
	}
}

func (s *size) addNetwork(table *schema.Table) {
	n := table.Players.Len()
	s.networks, s.nodes, s.largestNetwork = s.networks+1, s.nodes+n, max(s.largestNetwork, n)
	pairs := n * (n - 1) / 2
	if table.PossibleTies != nil {
		pairs = len(table.PossibleTies)
	}
	s.fewEdges += len(table.KnownTies) + min(pairs, n*fewNeighbours/2)
	s.manyEdges += len(table.KnownTies) + min(pairs, n*manyNeighbours/2)
}

func (s *size) describeTables(partitioned bool) string {
	detail := fmt.Sprintf("%d players, %d games", s.players, s.mostGames)
	if partitioned {
		detail = fmt.Sprintf("%d players in all, up to %d in a partition, and up to %d games", s.players, s.largestTable, s.mostGames)
	}
	for _, more := range []struct {
		count int
		what  string
	}{{s.events, "actions in the log"}, {s.knownTies, "known ties"}, {s.possibleTies, "possible ties"}} {
		if more.count > 0 {
			detail += fmt.Sprintf("; %s: %d", more.what, more.count)
		}
	}
	return detail
}

func (s *size) describeNetworks() string {
	return fmt.Sprintf("networks: %d; nodes: %d; edges: roughly %d to %d on default settings; actions in memory: %d MB",
		s.networks, s.nodes, s.fewEdges, s.manyEdges, 1+s.bytes/1_000_000)
}
