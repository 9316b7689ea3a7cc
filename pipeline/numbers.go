package pipeline

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// outline says which numbers a table has besides a matrix of actions, and how
// many. A plain table's outline adds nothing to a task's JSON, so that workers
// of the first release can still take its task.
type outline struct {
	Events       *int             `json:"events,omitempty"`
	Controls     []controlOutline `json:"controls,omitempty"`
	KnownTies    *int             `json:"knownTies,omitempty"`
	PossibleTies *int             `json:"possibleTies,omitempty"`
}

type controlOutline struct {
	Name       string           `json:"name"`
	VariesBy   schema.Variation `json:"variesBy"`
	Categories []string         `json:"categories"`
	Values     int              `json:"values"`
}

func outlineOf(table *schema.Table) (o outline) {
	if table.Events != nil {
		o.Events = new(len(table.Events.Values))
	}
	for _, control := range table.Controls {
		o.Controls = append(o.Controls, controlOutline{control.Name, control.VariesBy, control.Categories, len(control.Values)})
	}
	if table.KnownTies != nil {
		o.KnownTies = new(len(table.KnownTies))
	}
	if table.PossibleTies != nil {
		o.PossibleTies = new(len(table.PossibleTies))
	}
	return o
}

func (o outline) plain() bool {
	return o.Events == nil && o.Controls == nil && o.KnownTies == nil && o.PossibleTies == nil
}

// codec writes and reads one kind of number in a fixed count of bytes, little-endian.
type codec[T any] struct {
	size   int
	encode func([]byte, T) []byte
	decode func([]byte) T
}

var (
	floatCodec = codec[float64]{
		8, func(b []byte, x float64) []byte {
			// All gaps are written alike, whichever NaN marks them.
			if math.IsNaN(x) {
				x = math.NaN()
			}
			return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
		},
		func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) },
	}
	startCodec = codec[int]{
		8, func(b []byte, start int) []byte { return binary.LittleEndian.AppendUint64(b, uint64(start)) },
		func(b []byte) int { return int(binary.LittleEndian.Uint64(b)) },
	}
	gameCodec = codec[int32]{
		4, func(b []byte, game int32) []byte { return binary.LittleEndian.AppendUint32(b, uint32(game)) },
		func(b []byte) int32 { return int32(binary.LittleEndian.Uint32(b)) },
	}
	tieCodec = codec[schema.Edge]{
		8, func(b []byte, tie schema.Edge) []byte {
			return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, uint32(tie.Source)), uint32(tie.Target))
		},
		func(b []byte) schema.Edge {
			return schema.Edge{Source: int(binary.LittleEndian.Uint32(b)), Target: int(binary.LittleEndian.Uint32(b[4:]))}
		},
	}
)

func (c codec[T]) write(w io.Writer, values []T) {
	var buffer []byte
	for chunk := range slices.Chunk(values, 4096) {
		buffer = buffer[:0]
		for _, value := range chunk {
			buffer = c.encode(buffer, value)
		}
		_, _ = w.Write(buffer)
	}
}

// unread is the rest of what writeNumbers wrote.
type unread struct {
	data []byte
	// short says that a read went past the end.
	short bool
}

func (c codec[T]) read(u *unread, count int) []T {
	if count < 0 || count > len(u.data)/c.size {
		u.short = true
		return nil
	}
	values := make([]T, count)
	for i := range values {
		values[i] = c.decode(u.data[i*c.size:])
	}
	u.data = u.data[count*c.size:]
	return values
}

// writeNumbers writes a table's actions or events, its controls and its ties to
// a writer that cannot fail: the fingerprint's hash, or a task's buffer.
func writeNumbers(w io.Writer, table *schema.Table) {
	floatCodec.write(w, table.Actions)
	if events := table.Events; events != nil {
		startCodec.write(w, events.Starts)
		gameCodec.write(w, events.Games)
		floatCodec.write(w, events.Values)
	}
	for _, control := range table.Controls {
		floatCodec.write(w, control.Values)
	}
	tieCodec.write(w, table.KnownTies)
	tieCodec.write(w, table.PossibleTies)
}

// numberBytes is how much writeNumbers writes.
func numberBytes(table *schema.Table) int {
	size := floatCodec.size*len(table.Actions) + tieCodec.size*(len(table.KnownTies)+len(table.PossibleTies))
	if events := table.Events; events != nil {
		size += startCodec.size*len(events.Starts) + (gameCodec.size+floatCodec.size)*len(events.Values)
	}
	for _, control := range table.Controls {
		size += floatCodec.size * len(control.Values)
	}
	return size
}

// readNumbers fills in a table that has its ids, and reports whether the data fits the outline.
func readNumbers(data []byte, o outline, table *schema.Table) bool {
	u, n := &unread{data: data}, table.Players.Len()
	if o.Events == nil {
		table.Actions = floatCodec.read(u, n*table.Games.Len())
	} else {
		table.Events = &schema.Cells{Starts: startCodec.read(u, n+1), Games: gameCodec.read(u, *o.Events), Values: floatCodec.read(u, *o.Events)}
	}
	for _, c := range o.Controls {
		table.Controls = append(table.Controls, schema.Control{Name: c.Name, VariesBy: c.VariesBy, Categories: c.Categories, Values: floatCodec.read(u, c.Values)})
	}
	if o.KnownTies != nil {
		table.KnownTies = tieCodec.read(u, *o.KnownTies)
	}
	if o.PossibleTies != nil {
		table.PossibleTies = tieCodec.read(u, *o.PossibleTies)
	}
	return !u.short && len(u.data) == 0
}
