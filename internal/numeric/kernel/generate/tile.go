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

type element struct {
	bytes     int
	broadcast func(...operand.Op)
	fma       func(...operand.Op)
}

var (
	single = element{4, build.VBROADCASTSS, build.VFMADD231PS}
	double = element{8, build.VBROADCASTSD, build.VFMADD231PD}
)

// multiply emits the product of a left and a right panel, and calls finish with
// each register of the tile, its row, and its offset in bytes within the row.
func multiply(unit vectorUnit, e element, finish func(sum, spare reg.VecPhysical, row, offset int)) {
	leftPanel, rightPanel, depth := parameter("left"), parameter("right"), parameter("depth")
	sums, columns, spare := unit.registers[:2*unit.rows], unit.registers[2*unit.rows:][:2], unit.registers[2*unit.rows+2:]
	for firstRow := 0; firstRow < tileRows; firstRow += unit.rows {
		for offset := 0; offset < tileBytes; offset += 2 * unit.bytes {
			for _, sum := range sums {
				build.VXORPS(sum, sum, sum)
			}
			left, right, remaining := duplicate(leftPanel), duplicate(rightPanel), duplicate(depth)
			loop := fmt.Sprintf("row%d_byte%d", firstRow, offset)
			build.Label(loop)
			for c, column := range columns {
				build.VMOVUPS(at(right, offset+c*unit.bytes), column)
			}
			for r := range unit.rows {
				e.broadcast(at(left, (firstRow+r)*e.bytes), spare[r%2])
				for c, column := range columns {
					e.fma(column, spare[r%2], sums[2*r+c])
				}
			}
			build.ADDQ(operand.U32(tileRows*e.bytes), left)
			build.ADDQ(operand.U32(tileBytes), right)
			build.DECQ(remaining)
			build.JNZ(operand.LabelRef(loop))
			for i, sum := range sums {
				finish(sum, spare[0], firstRow+i/2, offset+i%2*unit.bytes)
			}
		}
	}
}

func screen(unit vectorUnit) {
	function("screen"+unit.name, "func(values *float32, hits *uint32, left, right, floors *float32, depth int) uint32")
	values, hits, floors := parameter("values"), parameter("hits"), parameter("floors")
	all := build.GP32()
	build.XORL(all, all)
	multiply(unit, single, func(sum, spare reg.VecPhysical, row, offset int) {
		const greater = operand.U8(0x1e)
		build.VMOVUPS(sum, at(values, row*tileBytes+offset))
		build.VBROADCASTSS(at(floors, 4*row), spare)
		bits, place := build.GP32(), at(hits, 4*row+offset/32)
		if unit.bytes == 64 {
			build.VCMPPS(greater, spare, sum, reg.K1)
			build.KMOVW(reg.K1, bits)
			build.MOVW(bits.As16(), place)
		} else {
			build.VCMPPS(greater, spare, sum, spare)
			build.VMOVMSKPS(spare, bits)
			build.MOVB(bits.As8(), place)
		}
		build.ORL(bits, all)
	})
	build.Store(all, build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
}

func product(unit vectorUnit) {
	function("product"+unit.name, "func(tile, left, right *float64, depth int)")
	tile := parameter("tile")
	multiply(unit, double, func(sum, _ reg.VecPhysical, row, offset int) {
		build.VMOVUPD(sum, at(tile, row*tileBytes+offset))
	})
	build.VZEROUPPER()
	build.RET()
}
