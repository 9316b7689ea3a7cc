package schema

// The names of the published graph:
//
//	(:Network {name, status, runId, games, ...})
//	(:Player {network, id, marginalBenefits, ...})
//	(:Player)-[:INTERACTS_WITH {network, weight}]->(:Player)
//
// Each measure of a [Network] is a further property, under its own name.
const (
	NetworkLabel     = "Network"
	PlayerLabel      = "Player"
	RelationshipType = "INTERACTS_WITH"
	// MarginalBenefits is a player's list of benefits, in the order of the network's games.
	MarginalBenefits = "marginalBenefits"
	// TopGames is an edge's list of the games that say most for it, in a network learned from an event log.
	TopGames = "topGames"
)
