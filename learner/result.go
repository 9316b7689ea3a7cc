package learner

import "github.com/graphlearn/graphlearn/schema"

// Result is what a learner found.
type Result struct {
	// Network carries the measures marginalBenefit and strength, and the table's properties.
	Network    *schema.Network
	Fit        schema.Fit
	Assessment schema.Assessment
	// Actions is the table's matrix A, with any gaps filled. It is nil for an event log.
	Actions  []float64
	Warnings []string

	score func(i, j int) float64
}

// Score ranks the pair of players i and j: the higher, the likelier a tie. Unlike
// the weight, it also orders the pairs that have no edge. For the default learner
// the first call looks at every pair, and may read the table, which must not have changed.
func (r *Result) Score(i, j int) float64 { return r.score(i, j) }
