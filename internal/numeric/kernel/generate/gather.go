package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels wait on memory, so AVX2 serves AVX-512 processors as well. A
// width that is no multiple of four ends in a vector that overlaps the one before.

const combineVectors = 14

// rowAddress emits the address of row rows[e+ahead] of x.
func rowAddress(x, stride, rows, e reg.Register, ahead int) reg.Register {
	address := build.GP64()
	build.MOVLQSX(operand.Mem{Base: rows, Index: e, Scale: 4, Disp: 4 * ahead}, address)
	build.IMULQ(stride, address)
	build.ADDQ(x, address)
	return address
}

// lookahead is how many rows early a row is asked for, to cover the latency of memory.
const lookahead = 8

// futureRow emits the address of the row that is due in lookahead steps, or of
// row rows[reach] if that comes first. It is only prefetched, so it may be wrong.
func futureRow(x, stride, rows, e, reach reg.Register) reg.Register {
	address := build.GP64()
	build.LEAQ(at(e, lookahead), address)
	build.CMPQ(address, reach)
	build.CMOVQGT(reach, address)
	build.MOVLQSX(operand.Mem{Base: rows, Index: address, Scale: 4}, address)
	build.IMULQ(stride, address)
	build.ADDQ(x, address)
	return address
}

// combine has one loop for each number of vectors, so that the sums stay in registers.
func combine() {
	function("combineAVX2",
		"func(dst, base *float64, own, scale float64, x *float64, stride, width int, rows *int32, weights *float64, count, reach int)")
	dst, base, x := parameter("dst"), parameter("base"), parameter("x")
	stride, last := parameter("stride"), parameter("width")
	rows, weights, count, reach := parameter("rows"), parameter("weights"), parameter("count"), parameter("reach")
	build.SHLQ(operand.U8(3), stride)
	build.SHLQ(operand.U8(3), last)
	build.SUBQ(operand.U8(32), last)
	factor, other := ymm[14], ymm[15]

	for vectors := combineVectors; vectors > 0; vectors-- {
		label := func(name string) string { return fmt.Sprintf("%s%d", name, vectors) }
		vector := func(row reg.Register, v int) operand.Mem {
			if v == vectors-1 {
				return operand.Mem{Base: row, Index: last, Scale: 1}
			}
			return at(row, 32*v)
		}
		if vectors > 1 {
			build.CMPQ(last, operand.U32(32*(vectors-2)))
			build.JLE(operand.LabelRef(label("narrower")))
		}
		sums := ymm[:vectors]
		for _, sum := range sums {
			build.VXORPD(sum, sum, sum)
		}
		e := build.GP64()
		build.XORQ(e, e)
		build.Label(label("edge"))
		future := futureRow(x, stride, rows, e, reach)
		for line := 0; line < 32*vectors; line += 64 {
			build.PREFETCHT0(at(future, line))
		}
		row := rowAddress(x, stride, rows, e, 0)
		build.VBROADCASTSD(operand.Mem{Base: weights, Index: e, Scale: 8}, factor)
		for v, sum := range sums {
			build.VFMADD231PD(vector(row, v), factor, sum)
		}
		build.INCQ(e)
		build.CMPQ(e, count)
		build.JLT(operand.LabelRef(label("edge")))

		broadcastParameter("scale", factor)
		broadcastParameter("own", other)
		for v, sum := range sums {
			build.VMULPD(factor, sum, sum)
			build.VFMADD231PD(vector(base, v), other, sum)
			build.VMOVUPD(sum, vector(dst, v))
		}
		build.VZEROUPPER()
		build.RET()
		if vectors > 1 {
			build.Label(label("narrower"))
		}
	}
}

func broadcastParameter(name string, to reg.VecPhysical) {
	place, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	build.VBROADCASTSD(place.Addr, to)
}

// addDots takes four rows at a time, which hides the latency of the additions
// and lets one set of shuffles sum all four.
func addDots() {
	function("addDotsAVX2", "func(dst *float64, scale float64, x, y *float64, width int, rows *int32, count int, keep *uint64)")
	dst, x, y := parameter("dst"), parameter("x"), parameter("y")
	stride, rows, count := parameter("width"), parameter("rows"), parameter("count")
	build.SHLQ(operand.U8(3), stride)
	last := duplicate(stride)
	build.SUBQ(operand.U8(32), last)
	sums, part, tail, scale := ymm[:4], ymm[4], ymm[5], ymm[6]
	broadcastParameter("scale", scale)
	build.VMOVUPD(operand.Mem{Base: x, Index: last, Scale: 1}, tail)
	build.VANDPD(at(parameter("keep"), 0), tail, tail)

	e := build.GP64()
	build.XORQ(e, e)
	for _, group := range []int{4, 1} {
		label := func(name string) string { return fmt.Sprintf("%s%d", name, group) }
		build.Label(label("group"))
		end := build.GP64()
		build.LEAQ(at(e, group), end)
		build.CMPQ(end, count)
		build.JGT(operand.LabelRef(label("done")))
		addresses := make([]reg.Register, group)
		for g := range addresses {
			addresses[g] = rowAddress(y, stride, rows, e, g)
			build.VMULPD(operand.Mem{Base: addresses[g], Index: last, Scale: 1}, tail, sums[g])
		}
		offset := build.GP64()
		build.XORQ(offset, offset)
		build.Label(label("vector"))
		build.VMOVUPD(operand.Mem{Base: x, Index: offset, Scale: 1}, part)
		for g, address := range addresses {
			build.VFMADD231PD(operand.Mem{Base: address, Index: offset, Scale: 1}, part, sums[g])
		}
		build.ADDQ(operand.U8(32), offset)
		build.CMPQ(offset, last)
		build.JLT(operand.LabelRef(label("vector")))

		out := operand.Mem{Base: dst, Index: e, Scale: 8}
		if group == 4 {
			build.VHADDPD(sums[1], sums[0], sums[0])
			build.VHADDPD(sums[3], sums[2], sums[2])
			build.VPERM2F128(operand.U8(0x20), sums[2], sums[0], sums[1])
			build.VPERM2F128(operand.U8(0x31), sums[2], sums[0], sums[3])
			build.VADDPD(sums[3], sums[1], sums[0])
			build.VFMADD213PD(out, scale, sums[0])
			build.VMOVUPD(sums[0], out)
		} else {
			build.VHADDPD(sums[0], sums[0], sums[0])
			build.VEXTRACTF128(operand.U8(1), sums[0], sums[1].AsX())
			build.VADDSD(sums[1].AsX(), sums[0].AsX(), sums[0].AsX())
			build.VFMADD213SD(out, scale.AsX(), sums[0].AsX())
			build.VMOVSD(sums[0].AsX(), out)
		}
		build.ADDQ(operand.U8(group), e)
		build.JMP(operand.LabelRef(label("group")))
		build.Label(label("done"))
	}
	build.VZEROUPPER()
	build.RET()
}
