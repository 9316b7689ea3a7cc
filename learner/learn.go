// Package learner finds the network and the marginal benefits of a quadratic
// game from the players' actions. It knows no database, file or flag.
package learner
