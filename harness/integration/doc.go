// Package integration tests graphlearn against real PostgreSQL and Neo4j servers.
// `make test` runs the files tagged integration, and `make soak` adds those tagged soak.
package integration
