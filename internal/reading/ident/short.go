package ident

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// maxShort is the length of the ids that fit in a word.
const maxShort = 8

// shortIndex keeps each id in its slot, so that a look-up touches memory once and compares one word.
type shortIndex struct {
	slots []shortSlot // open addressing
	count int
}

type shortSlot struct {
	word     uint64
	length   uint32 // plus 1; 0 marks a free slot
	position uint32
}

// wordSeed keeps a table's ids from being chosen to collide.
var wordSeed = rand.Uint64()

// keyOf packs an id into a word. Its loads overlap, so the word tells ids apart only together with the length.
func keyOf(id []byte) shortSlot {
	key, n := shortSlot{length: uint32(len(id)) + 1}, len(id)
	if n >= 4 {
		key.word = uint64(binary.LittleEndian.Uint32(id)) | uint64(binary.LittleEndian.Uint32(id[n-4:]))<<32
	} else if n > 0 {
		key.word = uint64(id[0]) | uint64(id[n/2])<<8 | uint64(id[n-1])<<16
	}
	return key
}

func (x *shortIndex) home(word uint64) int {
	const goldenRatio = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(word^wordSeed, goldenRatio)
	return int((high^low)*goldenRatio>>32) & (len(x.slots) - 1)
}

// slotOf is the key's slot, or else the free one in which it belongs.
func (x *shortIndex) slotOf(key shortSlot) *shortSlot {
	for at := x.home(key.word); ; at = (at + 1) & (len(x.slots) - 1) {
		if slot := &x.slots[at]; slot.word == key.word && slot.length == key.length || slot.length == 0 {
			return slot
		}
	}
}

func (x *shortIndex) find(id []byte) (position uint32, ok bool) {
	if x.count == 0 {
		return 0, false
	}
	slot := x.slotOf(keyOf(id))
	return slot.position, slot.length != 0
}

func (x *shortIndex) add(id []byte, position uint32) {
	if x.count++; 2*x.count > len(x.slots) {
		old := x.slots
		x.slots = make([]shortSlot, max(4, 2*len(old)))
		for _, slot := range old {
			if slot.length != 0 {
				*x.slotOf(slot) = slot
			}
		}
	}
	key := keyOf(id)
	key.position = position
	*x.slotOf(key) = key
}

// warm loads the slot of each id, and returns something of what it read.
func (x *shortIndex) warm(ids [][]byte) (touched byte) {
	var homes [WarmCount]int
	for i, id := range ids {
		homes[i] = x.home(keyOf(id).word)
	}
	for _, at := range homes[:len(ids)] {
		touched += byte(x.slots[at].length)
	}
	return touched
}
