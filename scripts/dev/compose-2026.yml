# Settings that Neo4j 5 does not know, and would refuse to start with.
services:
  neo4j:
    environment:
      NEO4J_db_query_default__language: CYPHER_25
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_server_fleet__discovery_enabled: "false"
