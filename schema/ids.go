package schema

import "strconv"

// IDs names the players or the games of a table, in order and without repeats.
type IDs struct {
	// Text holds each id as it is printed.
	Text []string
	// Integer says that every id is a 64-bit integer in plain decimal form.
	// Such ids sort as numbers and are published as integers.
	Integer bool
}

// Len is the number of ids.
func (ids IDs) Len() int { return len(ids.Text) }

// Value returns id i as an int64 where the ids are integers, or else as a string.
func (ids IDs) Value(i int) any {
	if ids.Integer {
		if n, err := strconv.ParseInt(ids.Text[i], 10, 64); err == nil {
			return n
		}
	}
	return ids.Text[i]
}

// Index maps each id's text to its position.
func (ids IDs) Index() map[string]int {
	index := make(map[string]int, len(ids.Text))
	for i, id := range ids.Text {
		index[id] = i
	}
	return index
}
