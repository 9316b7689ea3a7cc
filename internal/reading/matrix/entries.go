// Package matrix lays the values of a source out as a table, dense or sparse. It
// combines repeats, treats gaps and transforms the actions.
package matrix

import (
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// Entry is one value of the source. A gap is NaN.
type Entry struct {
	Value        float64
	Player, Game uint32 // positions in the dictionaries
}

// Entries is a list that grows without copying, and starts small because a
// source may have thousands of partitions.
type Entries struct {
	chunks []*Chunk
	last   *Chunk
	count  int64
}

// Chunk is a stretch of [Entries]. Most need no more than their 16 bytes an entry.
type Chunk struct {
	Entries []Entry
	first   raw.Place
	rows    []uint32 // counted from first; nil while each entry is on the row after the last
	// spellings is nil while no entry is [locale.Unsettled].
	spellings []locale.Spelling
}

const maxChunk = 1 << 16

// Len is the number of entries.
func (l *Entries) Len() int64 { return l.count }

// Add appends an entry. All must come from one origin, in the order of their rows.
func (l *Entries) Add(e Entry, place raw.Place, spelling locale.Spelling) {
	c := l.last
	if c == nil || len(c.Entries) == cap(c.Entries) {
		c = &Chunk{Entries: make([]Entry, 0, min(16+l.count/2, maxChunk)), first: place}
		l.chunks, l.last = append(l.chunks, c), c
	}
	at, row := len(c.Entries), place.Row-c.first.Row
	c.Entries = append(c.Entries, e)
	l.count++
	if row != at && c.rows == nil {
		c.rows = make([]uint32, cap(c.Entries))
		for i := range at {
			c.rows[i] = uint32(i)
		}
	}
	if c.rows != nil {
		c.rows[at] = uint32(row)
	}
	if spelling&locale.Unsettled != 0 {
		if c.spellings == nil {
			c.spellings = make([]locale.Spelling, cap(c.Entries))
		}
		c.spellings[at] = spelling
	}
}

// Chunks returns the entries, in the order they were added.
func (l *Entries) Chunks() []*Chunk { return l.chunks }

// All visits each entry.
func (l *Entries) All(yield func(*Entry) bool) {
	for _, c := range l.chunks {
		for i := range c.Entries {
			if !yield(&c.Entries[i]) {
				return
			}
		}
	}
}

// Take moves the entries of another list to the end of this one.
func (l *Entries) Take(later *Entries) {
	l.chunks, l.last, l.count = append(l.chunks, later.chunks...), nil, l.count+later.count
	*later = Entries{}
}

// Renumber gives each entry its player's and its game's number in other dictionaries. A nil list changes none.
func (l *Entries) Renumber(players, games []uint32, threads parallel.Threads) {
	const chunksInATask = 32
	threads.For(len(l.chunks), chunksInATask, func(_, lo, hi int) {
		for _, c := range l.chunks[lo:hi] {
			for i := range c.Entries {
				e := &c.Entries[i]
				if players != nil {
					e.Player = players[e.Player]
				}
				if games != nil {
					e.Game = games[e.Game]
				}
			}
		}
	})
}

// Place is where entry i stands in the source.
func (c *Chunk) Place(i int) raw.Place {
	if c.rows != nil {
		i = int(c.rows[i])
	}
	return raw.Place{Origin: c.first.Origin, Row: c.first.Row + i}
}

// Spellings has one for each entry, or is nil if none is [locale.Unsettled].
func (c *Chunk) Spellings() []locale.Spelling {
	if c.spellings == nil {
		return nil
	}
	return c.spellings[:len(c.Entries)]
}
