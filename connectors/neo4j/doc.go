// Package neo4j publishes learned networks to Neo4j 5.5 or later, and reads them back.
//
// [Open] connects. [Graph.Publish] makes the graph equal to a network by writing
// the difference, and [Graph.Diff] only counts it. [Graph.Current] and
// [Graph.List] say what is published, [Graph.Read] returns it, and [Graph.Drop]
// removes it. A [Target] names the network and the nodes that carry it.
// [Graph.Check] and [Graph.Rehearse] find what would stop a publication, and
// [Ties] reads the relationships that a graph already has.
//
// # How writers keep out of each other's way
//
// No transaction commits without the lock on the network's Network node, and the
// server releases that whatever happens to the client. Under that lock a
// publication reads what is stored, plans the difference and writes it. Where
// that would not fit the server's memory, it signs the Network node, sets its
// status to "publishing" and goes on in batches, each of which checks the
// signature under the lock. A later reading of the source may take over at any batch, and
// plans afresh from what it finds, as does the run after a crash.
//
// Errors are [schema.ErrInvalid] or [schema.ErrTemporary] where it is known which.
package neo4j
