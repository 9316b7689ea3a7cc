package scan

import (
	"math"
	"sync/atomic"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// Rough costs in processor cycles. They choose the precision, so they affect only the speed.
const (
	// A step of the kernel does 32 pairs a cycle with AVX-512, and about half that with narrower units.
	stepCost = 1.0 / 32
	// Confirming a pair waits for memory once, and then streams its float64s.
	confirmCost, confirmEntryCost = 100, 2.5
	packEntryCost                 = 3
)

// precisionsFor lists the precisions to try in turn. It leaves out 8 bits where they would
// lose to 16 even on normal rows, which is with few players or long rows.
func precisionsFor(form *Form) []kernel.Precision {
	length := len(form.Terms) * form.K
	precisions := kernel.Precisions(length)
	if precisions[0] != kernel.Int8 || precisions[1] != kernel.Int16 {
		return precisions
	}
	// The margin in 8 bits is about a sixtieth of the product of the norms, and scores spread by
	// 1/√length of that. An owner finds a few pairs, some three deviations out, where
	// lowering the bar by d deviations lets exp(3d) times as many pass.
	const few, deviations = 3, 3
	alarms := few * math.Expm1(deviations*math.Sqrt(float64(length))/60)
	if alarms > wideningCost(form.N, length, kernel.Int8, kernel.Int16) {
		return precisions[1:]
	}
	return precisions
}

func alarmCost(length int) float64 { return confirmCost + confirmEntryCost*float64(length) }

// wideningCost is what the wider precision adds to screening one owner's pairs, in false alarms.
func wideningCost(n, length int, narrow, wide kernel.Precision) float64 {
	return float64(n) / 2 * float64(wide.Words(length)-narrow.Words(length)) * stepCost / alarmCost(length)
}

// waste counts the false alarms of one precision, which are the pairs that it sent to be
// confirmed in vain, and says when a wider one would be faster. Heavy tails, a large
// common mean and long rows all make the margin large beside the spread of the scores.
type waste struct {
	// widening and repacking are the costs, in false alarms, of screening one block
	// in the next precision rather than this one, and of changing over.
	widening, repacking float64
	blocks              int64
	begun, alarms       atomic.Int64
	exceeded            atomic.Bool
}

// newWaste returns nil, which allows any waste, if there is no wider precision.
func newWaste(p *packed, wider []kernel.Precision, blocks int) *waste {
	if len(wider) == 0 {
		return nil
	}
	return &waste{
		blocks:    int64(blocks),
		widening:  blockSize * wideningCost(len(p.columns), p.length, p.precision, wider[0]),
		repacking: float64(len(p.columns)*p.length) * packEntryCost / alarmCost(p.length),
	}
}

func (w *waste) beginBlock() {
	if w != nil {
		w.begun.Add(1)
	}
}

// add counts false alarms. They are too many once the blocks to come, at the rate so far, would repay a change.
func (w *waste) add(alarms int) {
	if w == nil || alarms == 0 {
		return
	}
	total, begun := float64(w.alarms.Add(int64(alarms))), w.begun.Load()
	loss := total - float64(begun)*w.widening
	// One bad block is too little to go by, unless it has already cost as much as a change.
	if loss > min(w.repacking, 2*w.widening) && loss/float64(begun)*float64(w.blocks-begun+1) > w.repacking {
		w.exceeded.Store(true)
	}
}

func (w *waste) tooMuch() bool { return w != nil && w.exceeded.Load() }
