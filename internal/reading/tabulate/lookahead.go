package tabulate

import (
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
)

// When rows are not grouped by player, finding each player misses the cache, and
// that costs more than all the rest of a read. So rows wait in groups, whose
// misses the processor can overlap.
const (
	aheadRows        = ident.WarmCount
	fewestToOverflow = 8192 // players whose index outgrows the nearest caches
)

// lookahead holds rows of a long table that its part has yet to see.
type lookahead struct {
	used  []int
	cells [aheadRows][]raw.Cell
	rows  [aheadRows]int
	keys  [aheadRows][]byte // of the players
	count int
	text  []byte
}

func (p *part) needsLookahead() bool {
	return p.players.Len() > fewestToOverflow && 4*p.players.Searches > p.actions.Len() && p.plan.Long()
}

func newLookahead(plan *roles.Plan) *lookahead {
	l := &lookahead{used: plan.Used()}
	for i := range l.cells {
		l.cells[i] = make([]raw.Cell, len(plan.Columns))
	}
	return l
}

func (l *lookahead) add(p *part, cells []raw.Cell, row int) error {
	held := l.cells[l.count]
	for _, at := range l.used {
		from, to := &cells[at], &held[at]
		if to.Kind, to.Nanos, to.Int, to.Float = from.Kind, from.Nanos, from.Int, from.Float; from.Kind == raw.Text || from.Kind == raw.Bad {
			l.text = append(l.text, from.Text...)
			to.Text = l.text[len(l.text)-len(from.Text):]
		}
	}
	player := &held[p.plan.Player]
	if l.keys[l.count] = player.Text; player.Kind == raw.Int {
		start := len(l.text)
		l.text = ident.AppendIntKey(l.text, player)
		l.keys[l.count] = l.text[start:]
	}
	l.rows[l.count] = row
	if l.count++; l.count < aheadRows {
		return nil
	}
	return l.flush(p)
}

func (l *lookahead) flush(p *part) error {
	count := l.count
	l.count, l.text = 0, l.text[:0]
	p.players.Warm(l.keys[:count])
	for i := range count {
		if err := p.add(l.cells[i], l.rows[i]); err != nil {
			return err
		}
	}
	return nil
}
