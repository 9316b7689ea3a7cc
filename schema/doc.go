// Package schema is the vocabulary that the rest of graphlearn shares: the
// [Table] of actions that goes in, the [Network] that comes out, the [Run]
// that says how, and the two kinds of error a scheduler tells apart.
//
// N players play K games. Every N x K matrix is a flat slice with a row for
// each player, so the cell of player i and game k is at i*K + k.
package schema
