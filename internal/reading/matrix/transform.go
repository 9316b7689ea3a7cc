package matrix

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// Transform changes the known actions, and leaves the gaps.
func Transform(t *schema.Table, how schema.Transform) error {
	k := t.Games.Len()
	switch how {
	case schema.TransformLog1p:
		if t.Events != nil {
			for at, amount := range t.Events.Values {
				t.Events.Values[at] = math.Log1p(amount)
			}
		}
		for cell, action := range t.Actions {
			if action <= -1 {
				return fault.Invalid("--transform log1p needs actions above -1, and player %s has %v in game %s: use --transform rank, which takes any sign",
					phrase.Quote(t.Players.Text[cell/k]), action, phrase.Quote(t.Games.Text[cell%k]))
			}
			if !math.IsNaN(action) {
				t.Actions[cell] = math.Log1p(action)
			}
		}
	case schema.TransformRank:
		known := make([]ranked, 0, t.Players.Len())
		for game := range k {
			known = known[:0]
			for cell := game; cell < len(t.Actions); cell += k {
				if !math.IsNaN(t.Actions[cell]) {
					known = append(known, ranked{t.Actions[cell], cell})
				}
			}
			rank(known, t.Actions)
		}
	}
	return nil
}

type ranked struct {
	action float64
	cell   int
}

// rank gives each cell (its rank - 1/2) / n, so games with gaps stay comparable. Ties share their mean rank.
func rank(known []ranked, actions []float64) {
	slices.SortFunc(known, func(a, b ranked) int { return cmp.Compare(a.action, b.action) })
	for start, end := 0, 0; start < len(known); start = end {
		for end < len(known) && known[end].action == known[start].action {
			end++
		}
		for _, r := range known[start:end] {
			actions[r.cell] = float64(start+end) / float64(2*len(known))
		}
	}
}
