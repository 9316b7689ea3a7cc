package tabulate

import "encoding/binary"

// When rows are not grouped by player, finding each player misses the cache, and
// that costs more than all the rest of a read. So rows wait in groups, whose
// misses the processor can overlap.
const (
	aheadRows        = 64
	fewestToOverflow = 8192 // players whose index outgrows the nearest caches
)

// lookahead holds rows of a long table that its part has yet to see.
type lookahead struct {
	used  []int
	cells [aheadRows][]Cell
	rows  [aheadRows]int
	keys  [aheadRows][]byte // of the players
	count int
	text  []byte
}

func (p *part) needsLookahead() bool {
	return p.players.index.count > fewestToOverflow && 4*p.players.searches > p.entries.count && p.plan.game >= 0
}

func newLookahead(plan *Plan) *lookahead {
	l := &lookahead{used: plan.Used()}
	for i := range l.cells {
		l.cells[i] = make([]Cell, len(plan.columns))
	}
	return l
}

func (l *lookahead) add(p *part, cells []Cell, row int) error {
	held := l.cells[l.count]
	for _, at := range l.used {
		from, to := &cells[at], &held[at]
		if to.Kind, to.Int, to.Float = from.Kind, from.Int, from.Float; from.Kind == Text || from.Kind == Bad {
			l.text = append(l.text, from.Text...)
			to.Text = l.text[len(l.text)-len(from.Text):]
		}
	}
	player := &held[p.plan.player]
	if l.keys[l.count] = player.Text; player.Kind == Int {
		l.text = binary.LittleEndian.AppendUint64(l.text, uint64(player.Int))
		l.keys[l.count] = l.text[len(l.text)-8:]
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
	p.players.index.warm(l.keys[:count])
	for i := range count {
		if err := p.add(l.cells[i], l.rows[i]); err != nil {
			return err
		}
	}
	return nil
}
