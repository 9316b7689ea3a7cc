package ties

import (
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

const (
	absent = -1
	// slotsPerPlayer lets a serial key have gaps, at about the memory that a map would take.
	slotsPerPlayer = 8
)

// index numbers the players of several tables. The first table's keep their positions.
type index struct {
	players []string
	// byNumber has the ids that are small whole numbers, as most keys are. Among a
	// million players it answers several times faster than byText, which has the rest.
	byNumber []int32
	byText   map[string]int32
}

func newIndex(tables []schema.IDs) *index {
	total := 0
	for _, table := range tables {
		total += table.Len()
	}
	x := &index{byNumber: slices.Repeat([]int32{absent}, slotsPerPlayer*total), byText: map[string]int32{}}
	for _, table := range tables {
		for _, id := range table.Text {
			if _, seen := x.position(id); seen {
				continue
			}
			if slot, ok := x.slot(id); ok {
				x.byNumber[slot] = int32(len(x.players))
			} else {
				x.byText[id] = int32(len(x.players))
			}
			x.players = append(x.players, id)
		}
	}
	return x
}

func (x *index) position(id string) (at int32, ok bool) {
	if slot, ok := x.slot(id); ok {
		return x.byNumber[slot], x.byNumber[slot] != absent
	}
	at, ok = x.byText[id]
	return at, ok
}

// slot takes only plain decimal digits, so that 007 and 7 stay two players.
func (x *index) slot(id string) (number int, ok bool) {
	if id == "" || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	for _, digit := range []byte(id) {
		if number = 10*number + int(digit-'0'); digit < '0' || digit > '9' || number >= len(x.byNumber) {
			return 0, false
		}
	}
	return number, true
}
