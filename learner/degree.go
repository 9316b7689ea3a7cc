package learner

import (
	"context"
	"fmt"
	"math"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// solveForDegree aims for a mean degree, and warns if it ends far from it.
func solveForDegree(ctx context.Context, data *prepared, settings Settings) (found *learned, err error) {
	degree := settings.Degree
	wanted := max(1, degree*float64(data.n)/2)
	switch {
	case degree > float64(data.n-1):
		return nil, fault.Invalid("--degree %g is impossible among %d players: give at most %d", degree, data.n, data.n-1)
	case wanted > float64(settings.MaxEdges):
		return nil, fault.Invalid("--degree %g gives %.0f edges, and --max-edges is %d: lower the one or raise the other", degree, wanted, settings.MaxEdges)
	case settings.Learner == Correlation:
		found, err = solve(ctx, data, settings)
	default:
		found, err = searchForEdges(ctx, data, settings, wanted)
	}
	if err != nil {
		return nil, err
	}
	if edges := float64(len(found.edges)); math.Abs(edges-wanted) > max(1, 0.1*wanted) {
		found.warnings = append(found.warnings, fmt.Sprintf(
			"--degree %g is out of the %s learner's reach on this table: the nearest mean degree is %.3g",
			degree, settings.Learner, 2*edges/float64(data.n)))
	}
	return found, nil
}

// searchForEdges searches theta1, or the penalty, for so many edges.
//
// The knob is the logarithm of theta1, or of 1/penalty, against its default. The
// logarithm of the edge count rises with it nearly in a line, so secants do well.
func searchForEdges(ctx context.Context, data *prepared, settings Settings, wanted float64) (*learned, error) {
	const maxTrials, reach, closeEnough = 24, 12, 0.01
	settings.Degree = 0
	theta1 := paperProblem(data, settings).Theta1
	turned := func(s Settings, knob float64) Settings {
		if s.Learner == Likelihood || s.Learner == Glasso {
			s.Penalty = new(defaultPenalty(data.n, data.k) * math.Exp(-knob))
		} else {
			s.Theta1 = new(theta1 * math.Exp(knob))
		}
		return s
	}

	trial := settings.roughly().during("finding the degree")
	trial.MaxEdges = mostEdges
	var knob, lastKnob, lastMiss, bestKnob float64
	low, high, bestMiss := -float64(reach), float64(reach), math.Inf(1)
	for count := range maxTrials {
		found, err := solve(ctx, data, turned(trial, knob))
		if err != nil {
			return nil, err
		}
		trial.Start = found.network()
		miss := math.Log(max(0.5, float64(len(found.edges))) / wanted)
		if math.Abs(miss) < bestMiss {
			bestKnob, bestMiss, settings.Start = knob, math.Abs(miss), trial.Start
		}
		if miss < 0 {
			low = knob
		} else {
			high = knob
		}
		if bestMiss <= max(closeEnough, 0.51/wanted) || high-low < 1e-3 {
			break
		}
		slope := 0.7
		if count > 0 {
			slope = max((miss-lastMiss)/(knob-lastKnob), 1e-3)
		}
		lastKnob, lastMiss = knob, miss
		if knob -= max(-2.5, min(2.5, miss/slope)); !(knob > low && knob < high) {
			knob = (low + high) / 2
		}
	}
	return solve(ctx, data, turned(settings, bestKnob))
}
