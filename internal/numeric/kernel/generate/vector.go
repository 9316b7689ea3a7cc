package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorStride is how many bytes the main loops take at a time. It is the same
// for AVX2 and AVX-512, so both add in the same order and agree to the bit.
const vectorStride = 256

// element is a type of float, with its instructions for a vector and for one alone.
type element struct {
	suffix, name                          string
	bytes                                 int
	add, multiplyAdd, addPairs, broadcast func(...operand.Op)
	moveOne, multiplyAddOne               func(...operand.Op)
}

var (
	double = element{
		"", "float64", 8, build.VADDPD, build.VFMADD231PD, func(o ...operand.Op) { build.VHADDPD(o[0], o[1], o[2]) },
		build.VBROADCASTSD, build.VMOVSD, build.VFMADD231SD,
	}
	single = element{
		"32", "float32", 4, build.VADDPS, build.VFMADD231PS, func(o ...operand.Op) { build.VHADDPS(o[0], o[1], o[2]) },
		build.VBROADCASTSS, build.VMOVSS, build.VFMADD231SS,
	}
)

// whileAtLeast emits a loop that runs body while count has step elements left, and advances the pointers.
func (e element) whileAtLeast(count reg.Register, step int, pointers []reg.Register, body func()) {
	again, done := fmt.Sprintf("by%d", step), fmt.Sprintf("after%d", step)
	build.CMPQ(count, operand.U8(step))
	build.JLT(operand.LabelRef(done))
	build.Label(again)
	body()
	for _, pointer := range pointers {
		build.ADDQ(operand.U32(e.bytes*step), pointer)
	}
	build.SUBQ(operand.U8(step), count)
	build.CMPQ(count, operand.U8(step))
	build.JGE(operand.LabelRef(again))
	build.Label(done)
}

func dot(unit vectorUnit, e element) {
	function("dot"+e.suffix+unit.name, fmt.Sprintf("func(x, y *%s, count int) %[1]s", e.name))
	x, y, count := parameter("x"), parameter("y"), parameter("count")
	pointers := []reg.Register{x, y}
	sums, part := unit.registers[:vectorStride/unit.bytes], unit.registers[15]
	for _, sum := range sums {
		build.VXORPD(sum, sum, sum)
	}
	e.whileAtLeast(count, vectorStride/e.bytes, pointers, func() {
		for v, sum := range sums {
			build.VMOVUPD(at(x, v*unit.bytes), part)
			e.multiplyAdd(at(y, v*unit.bytes), part, sum)
		}
	})
	for half := len(sums) / 2; half > 0; half /= 2 {
		for v := range half {
			e.add(sums[v+half], sums[v], sums[v])
		}
	}
	sum, spare := ymm[0], ymm[1]
	if unit.bytes == 64 {
		build.VEXTRACTF64X4(operand.U8(1), sums[0], spare)
		e.add(spare, sum, sum)
	}
	e.whileAtLeast(count, 32/e.bytes, pointers, func() {
		build.VMOVUPD(at(x, 0), spare)
		e.multiplyAdd(at(y, 0), spare, sum)
	})
	build.VEXTRACTF128(operand.U8(1), sum, spare.AsX())
	e.add(spare.AsX(), sum.AsX(), sum.AsX())
	for lanes := 16 / e.bytes; lanes > 1; lanes /= 2 {
		e.addPairs(sum.AsX(), sum.AsX(), sum.AsX())
	}
	e.whileAtLeast(count, 1, pointers, func() {
		e.moveOne(at(x, 0), spare.AsX())
		e.multiplyAddOne(at(y, 0), spare.AsX(), sum.AsX())
	})
	build.VZEROUPPER()
	build.Store(sum.AsX(), build.ReturnIndex(0))
	build.RET()
}

func addScaled(unit vectorUnit, e element) {
	function("addScaled"+e.suffix+unit.name, fmt.Sprintf("func(dst *%s, scale %[1]s, x *%[1]s, count int)", e.name))
	dst, x, count := parameter("dst"), parameter("x"), parameter("count")
	pointers := []reg.Register{dst, x}
	e.broadcast(build.Load(build.Param("scale"), reg.X15), unit.registers[15])
	update := func(registers []reg.VecPhysical, vectors, bytes int) {
		for v, part := range registers[:vectors] {
			build.VMOVUPD(at(dst, v*bytes), part)
			e.multiplyAdd(at(x, v*bytes), registers[15], part)
		}
		for v, part := range registers[:vectors] {
			build.VMOVUPD(part, at(dst, v*bytes))
		}
	}
	e.whileAtLeast(count, vectorStride/e.bytes, pointers, func() { update(unit.registers, vectorStride/unit.bytes, unit.bytes) })
	e.whileAtLeast(count, 32/e.bytes, pointers, func() { update(ymm, 1, 32) })
	e.whileAtLeast(count, 1, pointers, func() {
		e.moveOne(at(dst, 0), reg.X0)
		e.multiplyAddOne(at(x, 0), reg.X15, reg.X0)
		e.moveOne(reg.X0, at(dst, 0))
	})
	build.VZEROUPPER()
	build.RET()
}

// convert emits dst = scale x from one type to the other, for a count that is a multiple of 4.
func convert(name string, to, from element) {
	function(name+"AVX2", fmt.Sprintf("func(dst *%s, scale float64, x *%s, count int)", to.name, from.name))
	dst, x, count := parameter("dst"), parameter("x"), parameter("count")
	broadcastParameter("scale", reg.Y15)
	from.whileAtLeast(count, 4, []reg.Register{x}, func() {
		if to.bytes > from.bytes {
			build.VCVTPS2PD(at(x, 0), reg.Y0)
			build.VMULPD(reg.Y0, reg.Y15, reg.Y0)
			build.VMOVUPD(reg.Y0, at(dst, 0))
		} else {
			build.VMULPD(at(x, 0), reg.Y15, reg.Y0)
			build.VCVTPD2PSY(reg.Y0, reg.X0)
			build.VMOVUPS(reg.X0, at(dst, 0))
		}
		build.ADDQ(operand.U32(4*to.bytes), dst)
	})
	build.VZEROUPPER()
	build.RET()
}
