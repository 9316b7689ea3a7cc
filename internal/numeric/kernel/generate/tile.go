package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A tile is 12 rows of 128 bytes. AVX-512 holds it in 24 registers; AVX2 takes
// it in four parts of 12 registers. Both add in the same order, so they agree to the bit.
const (
	tileRows  = 12
	tileBytes = 128
)

type vectorUnit struct {
	name      string
	registers []reg.VecPhysical
	bytes     int // in a register
	rows      int // of a part
}

var (
	avx2   = vectorUnit{"AVX2", ymm, 32, 6}
	avx512 = vectorUnit{"AVX512", zmm, 64, 12}
)

// part is as much of a tile as the registers hold: two for each of its rows.
type part struct {
	vectorUnit
	firstRow, offset int
	sums, spare      []reg.VecPhysical
}

// each visits the part's registers, with the row of each and its offset in bytes within the row.
func (p part) each(visit func(sum reg.VecPhysical, row, offset int)) {
	for i, sum := range p.sums {
		visit(sum, p.firstRow+i/2, p.offset+i%2*p.bytes)
	}
}

// multiplication is the product of a left and a right panel.
type multiplication struct {
	wordBytes int
	broadcast func(...operand.Op)
	// accumulate adds the products of column and row to sum. It may overwrite spare.
	accumulate    func(column, row, sum, spare reg.VecPhysical)
	start, finish func(part)
	// eachStep, if set, runs in the loop of the first part.
	eachStep func()
}

func (m multiplication) emit(unit vectorUnit) {
	leftPanel, rightPanel, depth := parameter("left"), parameter("right"), parameter("depth")
	for firstRow := 0; firstRow < tileRows; firstRow += unit.rows {
		for offset := 0; offset < tileBytes; offset += 2 * unit.bytes {
			p := part{unit, firstRow, offset, unit.registers[:2*unit.rows], unit.registers[2*unit.rows:]}
			m.start(p)
			left, right, remaining := duplicate(leftPanel), duplicate(rightPanel), duplicate(depth)
			loop := fmt.Sprintf("row%d_byte%d", firstRow, offset)
			build.Label(loop)
			columns, word, spare := p.spare[:2], p.spare[2], p.spare[3]
			for c, column := range columns {
				build.VMOVUPS(at(right, offset+c*unit.bytes), column)
			}
			if m.eachStep != nil && firstRow+offset == 0 {
				m.eachStep()
			}
			for r := range unit.rows {
				m.broadcast(at(left, (firstRow+r)*m.wordBytes), word)
				for c, column := range columns {
					m.accumulate(column, word, p.sums[2*r+c], spare)
				}
			}
			build.ADDQ(operand.U32(tileRows*m.wordBytes), left)
			build.ADDQ(operand.U32(tileBytes), right)
			build.DECQ(remaining)
			build.JNZ(operand.LabelRef(loop))
			m.finish(p)
		}
	}
}

func product(unit vectorUnit) {
	function("product"+unit.name, "func(tile, left, right *float64, depth int)")
	tile := parameter("tile")
	multiplication{
		wordBytes: 8, broadcast: build.VBROADCASTSD,
		accumulate: func(column, row, sum, _ reg.VecPhysical) { build.VFMADD231PD(column, row, sum) },
		start:      func(p part) { p.each(func(sum reg.VecPhysical, _, _ int) { build.VXORPS(sum, sum, sum) }) },
		finish: func(p part) {
			p.each(func(sum reg.VecPhysical, row, offset int) { build.VMOVUPD(sum, at(tile, row*tileBytes+offset)) })
		},
	}.emit(unit)
	build.VZEROUPPER()
	build.RET()
}
