package locale

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// Markers are a user's own spellings of a gap. One that is a number matches by
// value, so that 99 also finds 99.0 and a stored 99.
type Markers struct {
	texts   [][]byte
	numbers []float64
}

// NewMarkers returns nil if there are none.
func NewMarkers(spellings []string) *Markers {
	if len(spellings) == 0 {
		return nil
	}
	m := new(Markers)
	for _, spelling := range spellings {
		text := raw.Trim(spelling)
		m.texts = append(m.texts, []byte(text))
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			m.numbers = append(m.numbers, value)
		}
	}
	return m
}

// HasText reports whether text is a marker, in any case.
func (m *Markers) HasText(text []byte) bool {
	return m != nil && slices.ContainsFunc(m.texts, func(marker []byte) bool { return bytes.EqualFold(marker, bytes.TrimSpace(text)) })
}

// HasValue reports whether a number is a marker.
func (m *Markers) HasValue(value float64) bool {
	return m != nil && slices.ContainsFunc(m.numbers, func(marker float64) bool { return cmp.Compare(marker, value) == 0 })
}
