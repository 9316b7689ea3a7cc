// Package ident numbers the ids of a column as they come, and puts them in order at the end.
package ident

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// MaxBytes keeps an id within the index keys of PostgreSQL (2,704 bytes) and Neo4j (8 KB).
	MaxBytes = 2000
	// WarmCount is the most keys that [Dictionary.Warm] takes.
	WarmCount = 64
)

// Dictionary numbers the ids of one column in the order it meets them.
type Dictionary struct {
	Column raw.Column
	// Text has each id, by its number.
	Text []string
	// Searches counts the ids that were not found by the shortcuts below.
	Searches int64

	times   []time.Time // beside Text, in a column of dates or timestamps
	index   index       // by text, or by the bytes of an Int: a column has only one of the two
	byInt   bool
	byLower map[string]uint32
	scratch []byte

	// Rows tend to come grouped by player or by game. Then one column repeats its
	// last id, and the other steps through its ids in the order it first had them.
	last      uint32
	lastInt   int64
	lastNanos int16
	lastText  []byte // a copy, since a look at Text would miss the cache when rows come shuffled
	stepping  bool
}

// NewDictionary starts on a column.
func NewDictionary(column raw.Column) *Dictionary { return &Dictionary{Column: column} }

// Len is the number of ids.
func (d *Dictionary) Len() int { return len(d.Text) }

// Position returns the id's number. An error completes the sentence "the player ...".
func (d *Dictionary) Position(c *raw.Cell) (uint32, error) {
	switch c.Kind {
	case raw.Int:
		return d.intPosition(c), nil
	case raw.Null:
		return 0, errors.New("is missing (NULL or empty)")
	case raw.Bad:
		return 0, fmt.Errorf("is %s", c.Text)
	case raw.Float:
		if math.IsNaN(c.Float) || math.IsInf(c.Float, 0) {
			return 0, fmt.Errorf("is %v", c.Float)
		}
	case raw.Text:
		if d.Column.Type != raw.Numeric {
			return d.TextPosition(c.Text)
		}
		if n := len(c.Text); n > 0 && c.Text[n-1] > '9' {
			return 0, fmt.Errorf("is %s", c.Text) // NaN or Infinity
		}
	}
	d.scratch = c.AppendText(d.scratch[:0], d.Column.Type)
	return d.TextPosition(d.scratch)
}

// AppendIntKey appends what a dictionary files an Int cell under.
func AppendIntKey(dst []byte, c *raw.Cell) []byte {
	if dst = binary.LittleEndian.AppendUint64(dst, uint64(c.Int)); c.Nanos != 0 {
		dst = binary.LittleEndian.AppendUint16(dst, uint16(c.Nanos))
	}
	return dst
}

func (d *Dictionary) intPosition(c *raw.Cell) uint32 {
	if c.Int == d.lastInt && c.Nanos == d.lastNanos && len(d.Text) > 0 {
		return d.last
	}
	var space [10]byte
	key := AppendIntKey(space[:0], c)
	d.Searches++
	at, ok := d.index.find(key)
	if !ok {
		at, d.byInt = uint32(len(d.Text)), true
		d.index.add(key, at)
		d.scratch = c.AppendText(d.scratch[:0], d.Column.Type)
		d.Text = append(d.Text, string(d.scratch))
		if d.Column.Type.Temporal() {
			d.times = append(d.times, c.Time())
		}
	}
	d.last, d.lastInt, d.lastNanos = at, c.Int, c.Nanos
	return at
}

// TextPosition is [Dictionary.Position] for an id that is given as text.
func (d *Dictionary) TextPosition(text []byte) (uint32, error) {
	if d.stepping {
		if next := int(d.last) + 1; next < len(d.Text) && d.Text[next] == string(text) {
			d.last, d.lastText = d.last+1, d.lastText[:0]
			return d.last, nil
		}
	}
	if len(text) > 0 && bytes.Equal(text, d.lastText) {
		return d.last, nil
	}
	d.Searches++
	at, ok := d.index.find(text)
	if !ok {
		id := string(text)
		switch problem := raw.TextProblem(id); {
		case problem != "":
			return 0, errors.New(problem)
		case len(id) > MaxBytes:
			return 0, fmt.Errorf("%s is %d bytes long, and an id must fit in an index key of %d", phrase.Quote(id), len(id), MaxBytes)
		}
		at = d.add(id, text)
	}
	d.stepping = ok && at == d.last+1
	d.last, d.lastText = at, append(d.lastText[:0], text...)
	return at, nil
}

func (d *Dictionary) add(id string, key []byte) uint32 {
	at := uint32(len(d.Text))
	if d.Column.CaseBlind {
		at = d.mergeCases(id)
	}
	if d.index.add(key, at); int(at) == len(d.Text) {
		d.Text = append(d.Text, id)
	}
	return at
}

// Warm brings the entries for some keys into the cache, ahead of their look-ups.
func (d *Dictionary) Warm(keys [][]byte) { d.index.warm(keys) }

// Merge adds the ids of another dictionary, and returns the number that each has
// here. Ids are equal if they print alike. After it, d takes no further cells.
func (d *Dictionary) Merge(other *Dictionary) []uint32 {
	if d.byInt {
		d.index, d.byInt = index{}, false
		for at, id := range d.Text {
			d.index.add([]byte(id), uint32(at))
		}
	}
	if d.Column.Type != other.Column.Type {
		d.Column.Type, d.times = raw.Untyped, nil
	}
	if !slices.Equal(d.Column.Labels, other.Column.Labels) {
		d.Column.Labels = nil
	}
	positions := make([]uint32, other.Len())
	for i, id := range other.Text {
		d.scratch = append(d.scratch[:0], id...)
		at, ok := d.index.find(d.scratch)
		if !ok {
			if at = d.add(id, d.scratch); d.times != nil {
				d.times = append(d.times, other.times[i])
			}
		}
		positions[i] = at
	}
	return positions
}

// Only returns a dictionary of some of the ids, to be sorted as if it never had the rest.
func (d *Dictionary) Only(ids schema.IDs) *Dictionary {
	kept, index := NewDictionary(d.Column), ids.Index()
	for at, id := range d.Text {
		if _, ok := index[id]; ok {
			if kept.Text = append(kept.Text, id); d.times != nil {
				kept.times = append(kept.times, d.times[at])
			}
		}
	}
	return kept
}

// mergeCases gives all spellings of an id one position. The one that sorts first
// names it, so the name does not depend on the order of the rows.
func (d *Dictionary) mergeCases(id string) uint32 {
	if d.byLower == nil {
		d.byLower = map[string]uint32{}
	}
	lower := strings.ToLower(id)
	at, ok := d.byLower[lower]
	if ok {
		d.Text[at] = min(d.Text[at], id)
	} else {
		at = uint32(len(d.Text))
		d.byLower[lower] = at
	}
	return at
}
