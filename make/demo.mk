.PHONY: demo cypher

demo: up build ## Load US state incomes, sync them, and query the network
	@$(WITH_SERVERS) scripts/demo/run

cypher: up ## Type Cypher queries at the development Neo4j
	@$(WITH_SERVERS) go run ./scripts/cypher
