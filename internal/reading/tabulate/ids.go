package tabulate

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// dictionary numbers the ids of one column in the order it meets them.
type dictionary struct {
	column   Column
	text     []string
	times    []int64 // beside text, in a column of dates or timestamps
	index    index   // by text, or by the 8 bytes of an Int: a column has only one of the two
	searches int64   // of the index
	byLower  map[string]uint32
	scratch  []byte

	// Rows tend to come grouped by player or by game, so the last id is the likeliest.
	last     uint32
	lastInt  int64
	lastText []byte // a copy, since a look at text would miss the cache when rows come shuffled
}

func newDictionary(column Column) *dictionary {
	return &dictionary{column: column}
}

// position returns the id's number. An error completes the sentence "the player ...".
func (d *dictionary) position(c *Cell) (uint32, error) {
	switch c.Kind {
	case Int:
		if c.Int == d.lastInt && len(d.text) > 0 {
			return d.last, nil
		}
		var key [8]byte
		binary.LittleEndian.PutUint64(key[:], uint64(c.Int))
		d.searches++
		at, ok := d.index.find(key[:])
		if !ok {
			at = uint32(len(d.text))
			d.index.add(key[:], at)
			d.text = append(d.text, string(appendInt(d.scratch[:0], c.Int, d.column.Type)))
			if d.column.Type.temporal() {
				d.times = append(d.times, c.Int)
			}
		}
		d.last, d.lastInt = at, c.Int
		return at, nil
	case Null:
		return 0, errors.New("is missing (NULL or empty)")
	case Bad:
		return 0, fmt.Errorf("is %s", c.Text)
	case Float:
		if math.IsNaN(c.Float) || math.IsInf(c.Float, 0) {
			return 0, fmt.Errorf("is %v", c.Float)
		}
	case Text:
		if d.column.Type != Numeric {
			return d.textPosition(c.Text)
		}
		if n := len(c.Text); n > 0 && c.Text[n-1] > '9' {
			return 0, fmt.Errorf("is %s", c.Text) // NaN or Infinity
		}
	}
	d.scratch = c.appendText(d.scratch[:0], d.column.Type)
	return d.textPosition(d.scratch)
}

func (d *dictionary) textPosition(text []byte) (uint32, error) {
	if len(text) > 0 && bytes.Equal(text, d.lastText) {
		return d.last, nil
	}
	d.searches++
	at, ok := d.index.find(text)
	if !ok {
		at = uint32(len(d.text))
		id := string(text)
		switch problem := TextProblem(id); {
		case problem != "":
			return 0, errors.New(problem)
		case len(id) > MaxIDBytes:
			return 0, fmt.Errorf("%s is %d bytes long, and an id must fit in an index key of %d", Quote(id), len(id), MaxIDBytes)
		}
		if d.column.CaseBlind {
			at = d.mergeCases(id)
		}
		if d.index.add(text, at); int(at) == len(d.text) {
			d.text = append(d.text, id)
		}
	}
	d.last, d.lastText = at, append(d.lastText[:0], text...)
	return at, nil
}

// mergeCases gives all spellings of an id one position. The one that sorts first
// names it, so the name does not depend on the order of the rows.
func (d *dictionary) mergeCases(id string) uint32 {
	if d.byLower == nil {
		d.byLower = map[string]uint32{}
	}
	lower := strings.ToLower(id)
	at, ok := d.byLower[lower]
	if ok {
		d.text[at] = min(d.text[at], id)
	} else {
		at = uint32(len(d.text))
		d.byLower[lower] = at
	}
	return at
}

// TextProblem says why text could not pass unchanged to every store, or is empty.
func TextProblem(text string) string {
	switch {
	case text == "":
		return "is empty"
	case !utf8.ValidString(text):
		return Quote(text) + " " + notUTF8
	case strings.IndexByte(text, 0) >= 0:
		return Quote(text) + " holds a NUL character"
	}
	return ""
}

const notUTF8 = "is not UTF-8 (give a file's code page with --encoding, such as windows-1252 for Western Europe and the Americas)"
