package knownties

import (
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/schema"
)

// restoreOverruled guards against known ties that are no random sample, such as all the ties of some players.
// The model then learns which ties get listed, and calls the rest strangers. That shows where the actions
// find the known ties as often as they expect to, and yet the model rejects much else that they find.
// In that case it gives each pair at least the actions' probability, and reports true. A milder
// selection would not show, so a pair that trusted actions call near certain keeps their probability in any case.
func (v *view) restoreOverruled(anew *weighed.Pairs) bool {
	// With a random sample and probabilities that hold, both shares below are near 1.
	const leastTrust, leastKept = 0.5, 0.8
	const nearCertain = 0.99
	var all, onKnown float64
	var unknown weighed.Pairs
	for e, edge := range v.Edges {
		all += v.Probability[e]
		if _, known := entry(v.known, edge.Source, edge.Target); known {
			onKnown += v.Probability[e]
		} else {
			unknown.Edges, unknown.Probability = append(unknown.Edges, edge), append(unknown.Probability, v.Probability[e])
		}
	}
	// The actions' recall of the known ties, over the recall that they expect.
	trust := min(1, onKnown/float64(len(v.ties))*max(v.Ties, all)/all)
	kept, inAnew := 0.0, cursor{edges: anew.Edges}
	for _, edge := range unknown.Edges {
		if at, ok := inAnew.seek(edge); ok {
			kept += anew.Probability[at]
		}
	}
	if !(trust > leastTrust) {
		return false
	}
	selective := kept < leastKept*trust*(all-onKnown)
	for e, p := range unknown.Probability {
		if !selective && p < nearCertain {
			unknown.Probability[e] = 0
		}
	}

	edges := union(anew.Edges, unknown.Edges)
	probabilities, inAnew, inUnknown := make([]float64, len(edges)), cursor{edges: anew.Edges}, cursor{edges: unknown.Edges}
	for e, edge := range edges {
		if at, ok := inAnew.seek(edge); ok {
			probabilities[e] = anew.Probability[at]
		}
		if at, ok := inUnknown.seek(edge); ok {
			raised := max(probabilities[e], trust*unknown.Probability[at])
			anew.Ties, probabilities[e] = anew.Ties+raised-probabilities[e], raised
		}
	}
	score := anew.Score
	anew.Edges, anew.Probability, anew.Score = edges, probabilities, func(i, j int) float64 {
		if at, ok := slices.BinarySearchFunc(unknown.Edges, schema.Edge{Source: i, Target: j}, schema.Edge.Compare); ok {
			return max(score(i, j), min(surest, twogroups.Logit(trust*unknown.Probability[at])))
		}
		return score(i, j)
	}
	return selective
}
