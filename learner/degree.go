package learner

import (
	"context"
	"fmt"
	"math"
)

// solveForDegree aims for a mean degree, and warns if it ends far from it.
func solveForDegree(ctx context.Context, data *prepared, settings Settings) (found *learned, err error) {
	degree := settings.Degree
	wanted := max(1, degree*float64(data.n)/2)
	if err := settings.checkDegree(data.n); err != nil {
		return nil, err
	}
	if settings.Learner.entry().denser == nil {
		found, err = solve(ctx, data, settings)
	} else {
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
// The logarithm of the edge count rises nearly in a line with the shift of
// method.denser, so the secant method does well. Bisection is its safeguard.
func searchForEdges(ctx context.Context, data *prepared, settings Settings, wanted float64) (*learned, error) {
	const (
		maxTrials   = 24   // enough for bisection alone
		reach       = 12   // a shift of 12 moves a setting 160,000-fold
		closeEnough = 0.01 // of the edges wanted
		firstSlope  = 0.7  // a guess, used until two trials give a secant
		longestStep = 2.5  // a trial far too dense would be slow
	)
	settings.Degree = 0
	denser := settings.Learner.entry().denser

	trial := settings.roughly().during("finding the degree")
	trial.MaxEdges = mostEdges
	var shift, lastShift, lastMiss, bestShift float64
	low, high, bestMiss := -float64(reach), float64(reach), math.Inf(1)
	for count := range maxTrials {
		found, err := solve(ctx, data, denser(data, trial, shift))
		if err != nil {
			return nil, err
		}
		trial.Start = found.network()
		miss := math.Log(max(0.5, float64(len(found.edges))) / wanted)
		if math.Abs(miss) < bestMiss {
			bestShift, bestMiss, settings.Start = shift, math.Abs(miss), trial.Start
		}
		if miss < 0 {
			low = shift
		} else {
			high = shift
		}
		if bestMiss <= max(closeEnough, 0.51/wanted) || high-low < 1e-3 {
			break
		}
		slope := firstSlope
		if count > 0 {
			slope = max((miss-lastMiss)/(shift-lastShift), 1e-3)
		}
		lastShift, lastMiss = shift, miss
		if shift -= max(-longestStep, min(longestStep, miss/slope)); !(shift > low && shift < high) {
			shift = (low + high) / 2
		}
	}
	return solve(ctx, data, denser(data, settings, bestShift))
}
