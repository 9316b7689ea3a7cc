package solver

import (
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
)

// lastScan is what the last scan proved: that no pair now outside the working set had a pull
// above its owner's ceiling. Near the optimum the pulls hardly move, and most of that proof still holds.
type lastScan struct {
	// fixed is a matrix that never changes. The pull's other matrices change in place, so copies has them as they were.
	fixed    []float64
	copies   map[*float64][]float64
	bias     []float64
	floor    float64
	ceilings []float64
}

func (l *lastScan) record(pull *scan.Form, floor float64, ceilings []float64) {
	copies := map[*float64][]float64{&l.fixed[0]: l.fixed}
	for _, term := range pull.Terms {
		for _, matrix := range [][]float64{term.Left, term.Right} {
			if key := &matrix[0]; copies[key] == nil {
				copies[key] = append(l.copies[key][:0], matrix...)
			}
		}
	}
	l.copies, l.bias, l.floor, l.ceilings = copies, append(l.bias[:0], pull.Bias...), floor, ceilings
}

// calm marks players whose rows have moved so little that no pair of two of them can have risen
// to the new floor. It returns nil where too few are calm for that to save time.
func (l *lastScan) calm(pull *scan.Form, floor float64, threads parallel.Threads) []bool {
	if l.ceilings == nil || !(floor > l.floor) {
		return nil
	}
	calm, restless := make([]bool, pull.N), 0
	for i, drift := range l.drifts(pull, threads) {
		if calm[i] = drift < (floor-l.floor)/2 && l.ceilings[i] == l.floor; !calm[i] {
			restless++
		}
	}
	if restless > pull.N/2 { // three pairs in four have a restless player
		return nil
	}
	return calm
}

// drifts bounds how far any pair's pull has risen since the last scan, by the sum of its two players' drifts.
//
// A term has moved by Δleft_i·right_j + left_i·Δright_j, with the new right and the old left. Cauchy-Schwarz
// bounds each product by one player's move times the longest row. A player may stand on either side.
func (l *lastScan) drifts(pull *scan.Form, threads parallel.Threads) []float64 {
	// This share of a pull's size covers float64's rounding, of the pulls and of these bounds.
	rounding := float64(pull.K+8) * 0x1p-50
	movements := map[*float64]movement{}
	of := func(matrix []float64) movement {
		key := &matrix[0]
		if _, ok := movements[key]; !ok {
			movements[key] = measureMovement(l.copies[key], matrix, pull.K, threads)
		}
		return movements[key]
	}
	asLeft, asRight := make([]float64, pull.N), make([]float64, pull.N)
	for _, term := range pull.Terms {
		left, right, scale := of(term.Left), of(term.Right), math.Abs(term.Scale)
		for i := range asLeft {
			asLeft[i] += scale * (left.moves[i] + rounding*left.longest) * right.longest
			asRight[i] += scale * (right.moves[i] + rounding*right.longest) * left.longest
		}
	}
	for i := range asLeft {
		if asLeft[i] = max(asLeft[i], asRight[i]); pull.Bias != nil {
			asLeft[i] += pull.Bias[i] - l.bias[i] + rounding*(math.Abs(pull.Bias[i])+math.Abs(l.bias[i]))
		}
	}
	return asLeft
}

// movement has how far each row of a matrix has moved, and a bound on the norm of any row before or after.
type movement struct {
	moves   []float64
	longest float64
}

func measureMovement(before, after []float64, k int, threads parallel.Threads) movement {
	moves, norms := make([]float64, len(after)/k), make([]float64, len(after)/k)
	threads.For(len(moves), 1+1<<16/k, func(_, lo, hi int) {
		change := make([]float64, k)
		for i := lo; i < hi; i++ {
			row := after[i*k:][:k]
			copy(change, row)
			kernel.AddScaled(change, -1, before[i*k:][:k])
			moves[i] = math.Sqrt(kernel.Dot(change, change))
			norms[i] = math.Sqrt(kernel.Dot(row, row)) + moves[i]
		}
	})
	return movement{moves, slices.Max(norms)}
}
