// Package raw is what a connector hands over: columns, their cells, and where a row stands in its source.
package raw

import (
	"strconv"
	"time"
)

// Type is what a source declares a column to hold.
type Type uint8

// The column types.
const (
	Untyped   Type = iota // text, where the values show whether they are numbers
	String                // text, even where it looks like a number
	Numeric               // numbers, as Int cells, Float cells or plain decimal Text
	Opaque                // bytes or bits, printed as Text: an id, but never a number
	Date                  // Int cells of microseconds since 1970
	Timestamp             // the same, with a time of day
	Instant               // the same, in UTC
)

// Column describes one column of a source.
type Column struct {
	Name string
	Type Type
	// Labels are the values of an enumeration, in its order.
	Labels []string
	// CaseBlind says that values which differ only in case are equal, as in citext.
	CaseBlind bool
}

// Kind says which field of a [Cell] holds its value.
type Kind uint8

// The kinds of cell.
const (
	Null Kind = iota
	Text
	Int
	Float
	Bool // Int is 0 or 1
	Bad  // Text describes a value that is of no use, such as an infinite date
)

// Cell is one value of a row. Text is valid only until the next row.
type Cell struct {
	Kind Kind
	// Nanos is what a timestamp has beyond its microseconds.
	Nanos int16
	Int   int64
	Float float64
	Text  []byte
}

// AppendText appends the cell as it is printed in an id or a message.
func (c *Cell) AppendText(dst []byte, t Type) []byte {
	switch c.Kind {
	case Int:
		return c.appendInt(dst, t)
	case Float:
		return strconv.AppendFloat(dst, c.Float, 'f', -1, 64)
	case Bool:
		return strconv.AppendBool(dst, c.Int != 0)
	case Null:
		return dst
	}
	if t == Numeric {
		return append(dst, trimFraction(c.Text)...)
	}
	return append(dst, c.Text...)
}

func (c *Cell) appendInt(dst []byte, t Type) []byte {
	var layout string
	switch t {
	case Date:
		layout = time.DateOnly
	case Timestamp:
		layout = "2006-01-02T15:04:05.999999999"
	case Instant:
		layout = time.RFC3339Nano
	default:
		return strconv.AppendInt(dst, c.Int, 10)
	}
	return c.Time().AppendFormat(dst, layout)
}

// Time is the value of an Int cell in a column of dates or timestamps.
func (c *Cell) Time() time.Time { return time.UnixMicro(c.Int).Add(time.Duration(c.Nanos)).UTC() }

// Temporal reports whether the type is one of dates or timestamps.
func (t Type) Temporal() bool { return t >= Date }

// trimFraction makes one id of the equal numbers 7, 7.0 and 7.00.
func trimFraction(number []byte) []byte {
	for i, c := range number {
		if c != '.' {
			continue
		}
		end := len(number)
		for end > i+1 && number[end-1] == '0' {
			end--
		}
		if end == i+1 {
			end = i
		}
		return number[:end]
	}
	return number
}

// Widen returns the float64 that prints as f does, so that a 4-byte 0.1 is the
// same action as the 0.1 of a CSV export.
func Widen(f float32) float64 {
	if whole := int32(f); float32(whole) == f && -1<<24 < whole && whole < 1<<24 {
		return float64(whole)
	}
	var buf [24]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buf[:0], float64(f), 'e', -1, 32)), 64)
	return wide
}
