package ident

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

// index maps ids to positions. Unlike a Go map, it can be told which ids are about to be asked for.
type index struct {
	short   shortIndex // most ids; the fields below hold the longer ones
	slots   []uint64   // open addressing: the hash's top bits, and the record's offset plus 1
	records []byte     // each a position (4 bytes), a length (2 bytes) and the id
	count   int
	touched byte // keeps the compiler from dropping warm's loads
}

const (
	offsetMask = 1<<40 - 1
	recordHead = 6
)

var hashSeed = maphash.MakeSeed()

func (x *index) record(slot uint64) (id []byte, position uint32) {
	r := x.records[slot&offsetMask-1:]
	return r[recordHead : recordHead+int(binary.LittleEndian.Uint16(r[4:]))], binary.LittleEndian.Uint32(r)
}

func (x *index) find(id []byte) (position uint32, ok bool) {
	if len(id) <= maxShort {
		return x.short.find(id)
	}
	if x.count == 0 {
		return 0, false
	}
	hash, mask := maphash.Bytes(hashSeed, id), uint64(len(x.slots)-1)
	for at := hash & mask; x.slots[at] != 0; at = (at + 1) & mask {
		if slot := x.slots[at]; slot^hash <= offsetMask {
			if stored, position := x.record(slot); bytes.Equal(stored, id) {
				return position, true
			}
		}
	}
	return 0, false
}

// warm brings the slots and records of up to WarmCount ids into the cache. In
// each loop no load waits for another.
func (x *index) warm(ids [][]byte) {
	if x.short.count > x.count {
		x.touched = x.short.warm(ids)
		return
	}
	var hashes, slots [WarmCount]uint64
	mask := uint64(len(x.slots) - 1)
	for i, id := range ids {
		hashes[i] = maphash.Bytes(hashSeed, id)
	}
	for i := range ids {
		slots[i] = x.slots[hashes[i]&mask]
	}
	for i := range ids {
		for at := hashes[i] + 1; slots[i] != 0 && slots[i]^hashes[i] > offsetMask; at++ {
			slots[i] = x.slots[at&mask]
		}
	}
	var touched byte
	for i, id := range ids {
		start := max(slots[i]&offsetMask, 1) - 1
		touched += x.records[start] + x.records[min(int(start)+recordHead+len(id), len(x.records))-1]
	}
	x.touched = touched
}

// add takes an id that is not there yet, of at most MaxBytes.
func (x *index) add(id []byte, position uint32) {
	if len(id) <= maxShort {
		x.short.add(id, position)
		return
	}
	if x.count++; 2*x.count > len(x.slots) {
		old := x.slots
		x.slots = make([]uint64, max(8, 2*len(old)))
		for _, slot := range old {
			if slot != 0 {
				x.place(slot)
			}
		}
	}
	slot := uint64(len(x.records)) + 1
	x.records = binary.LittleEndian.AppendUint32(x.records, position)
	x.records = append(binary.LittleEndian.AppendUint16(x.records, uint16(len(id))), id...)
	x.place(slot)
}

func (x *index) place(slot uint64) {
	id, _ := x.record(slot)
	hash, mask := maphash.Bytes(hashSeed, id), uint64(len(x.slots)-1)
	at := hash & mask
	for x.slots[at] != 0 {
		at = (at + 1) & mask
	}
	x.slots[at] = hash&^offsetMask | slot&offsetMask
}
