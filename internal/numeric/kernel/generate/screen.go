package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Where the fields of package kernel's header and Tile begin, in bytes.
const (
	headerOffsets = 0
	headerScales  = tileBytes
	headerLevels  = 2 * tileBytes
	tileHits      = tileRows * tileBytes
)

// prefetchBytes is how much of the next right panel a step asks for. Eight tiles
// in a row share a right panel, so together they ask for all of the next.
const prefetchBytes = tileBytes / 8

func screens() {
	for _, unit := range []vectorUnit{avx2, avx512} {
		screen("Float32"+unit.name, unit, true, func(column, row, sum, _ reg.VecPhysical) { build.VFMADD231PS(column, row, sum) })
		screen("Int16"+unit.name, unit, false, func(column, row, sum, spare reg.VecPhysical) {
			build.VPMADDWD(column, row, spare)
			build.VPADDD(spare, sum, sum)
		})
	}
	const vpdpbusd, vpdpwssd = 0x50, 0x52
	screen("Int8AVXVNNI", avx2, false, func(column, row, sum, _ reg.VecPhysical) { avxVNNI(vpdpbusd, column, row, sum) })
	screen("Int16AVXVNNI", avx2, false, func(column, row, sum, _ reg.VecPhysical) { avxVNNI(vpdpwssd, column, row, sum) })
	screen("Int8AVX512VNNI", avx512, false, func(column, row, sum, _ reg.VecPhysical) { build.VPDPBUSD(column, row, sum) })
	screen("Int16AVX512VNNI", avx512, false, func(column, row, sum, _ reg.VecPhysical) { build.VPDPWSSD(column, row, sum) })
}

// avxVNNI spells out VEX.256.66.0F38.W0 opcode /r. Go's assembler knows only the
// EVEX form of these instructions, which needs AVX-512.
func avxVNNI(opcode uint8, second, first, sum reg.VecPhysical) {
	rm, v, r := uint8(second.PhysicalIndex()), uint8(first.PhysicalIndex()), uint8(sum.PhysicalIndex())
	prefix := 0xc4 | uint32(^r>>3&1<<7|1<<6|^rm>>3&1<<5|0x02)<<8 | uint32(^v&15<<3|0x05)<<16 | uint32(opcode)<<24
	build.Instruction(&ir.Instruction{Opcode: "LONG", Operands: []operand.Op{operand.U32(prefix)}})
	build.Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []operand.Op{operand.U8(0xc0 | r&7<<3 | rm&7)}})
}

func screen(name string, unit vectorUnit, floating bool, accumulate func(column, row, sum, spare reg.VecPhysical)) {
	function("screen"+name, "func(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32")
	tile, rows, columns, ahead := parameter("tile"), parameter("rows"), parameter("columns"), parameter("ahead")
	build.ADDQ(parameter("right"), ahead)
	start := func(p part) {
		p.each(func(sum reg.VecPhysical, row, offset int) {
			if offset == p.offset {
				build.VPBROADCASTD(at(rows, headerOffsets+4*row), p.spare[0])
			}
			build.VPADDD(at(columns, headerOffsets+offset), p.spare[0], sum)
			if floating {
				build.VCVTDQ2PS(sum, sum)
			}
		})
	}
	finish := func(p part) {
		scale, floor, mask := p.spare[0], p.spare[1], p.spare[2]
		p.each(func(sum reg.VecPhysical, row, offset int) {
			const greater = operand.U8(0x1e)
			first := offset == p.offset
			if first {
				build.VBROADCASTSS(at(rows, headerScales+4*row), scale)
				build.VBROADCASTSS(at(rows, headerLevels+4*row), floor)
			}
			if !floating {
				build.VCVTDQ2PS(sum, sum)
			}
			build.VMULPS(at(columns, headerScales+offset), sum, sum)
			build.VFMADD213PS(at(columns, headerLevels+offset), scale, sum)
			build.VMOVUPS(sum, at(tile, row*tileBytes+offset))
			switch hits := at(tile, tileHits+4*row+offset/32); {
			case unit.bytes == 32:
				bits := build.GP32()
				build.VCMPPS(greater, floor, sum, mask)
				build.VMOVMSKPS(mask, bits)
				build.MOVB(bits.As8(), hits)
			case first:
				build.VCMPPS(greater, floor, sum, reg.K1)
			default:
				build.VCMPPS(greater, floor, sum, reg.K2)
				build.KUNPCKWD(reg.K1, reg.K2, reg.K1)
				build.KMOVD(reg.K1, at(tile, tileHits+4*row))
			}
		})
	}
	multiplication{
		wordBytes: 4, broadcast: build.VBROADCASTSS, accumulate: accumulate, start: start, finish: finish,
		eachStep: func() {
			build.PREFETCHT1(at(ahead, 0))
			build.ADDQ(operand.U8(prefetchBytes), ahead)
		},
	}.emit(unit)

	// Negating a row's hits sets the carry if it has any.
	hitRows, hits := build.GP32(), build.GP32()
	build.XORL(hitRows, hitRows)
	for row := tileRows - 1; row >= 0; row-- {
		build.MOVL(at(tile, tileHits+4*row), hits)
		build.NEGL(hits)
		build.ADCL(hitRows, hitRows)
	}
	build.Store(hitRows, build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
}
