// Package analysis answers questions about a learned game. It knows no database,
// file or flag, and apart from small games it forms no N x N matrix. For an event log it
// forms none of players x games either. Weights may have either sign.
//
// G is the network, B the marginal benefits and M = (I - beta G)⁻¹, so that the
// equilibrium actions are A = M B and a player who does a earns a²/2. A game is
// stable where the spectral radius of beta G is below 1; whatever needs M is
// given for a stable game only.
//
// Every answer is the model's prediction, not a causal finding, and does not
// depend on the number of threads.
package analysis
