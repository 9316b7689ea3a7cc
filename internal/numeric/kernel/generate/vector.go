package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorStride is how many float64s the main loops take at a time. It is the same
// for AVX2 and AVX-512, so both add in the same order and agree to the bit.
const vectorStride = 32

// whileAtLeast emits a loop that runs body while count has step float64s left, and advances the pointers.
func whileAtLeast(count reg.Register, step int, pointers []reg.Register, body func()) {
	again, done := fmt.Sprintf("by%d", step), fmt.Sprintf("after%d", step)
	build.CMPQ(count, operand.U8(step))
	build.JLT(operand.LabelRef(done))
	build.Label(again)
	body()
	for _, pointer := range pointers {
		build.ADDQ(operand.U32(8*step), pointer)
	}
	build.SUBQ(operand.U8(step), count)
	build.CMPQ(count, operand.U8(step))
	build.JGE(operand.LabelRef(again))
	build.Label(done)
}

func dot(unit vectorUnit) {
	function("dot"+unit.name, "func(x, y *float64, count int) float64")
	x, y, count := parameter("x"), parameter("y"), parameter("count")
	pointers := []reg.Register{x, y}
	sums, part := unit.registers[:8*vectorStride/unit.bytes], unit.registers[15]
	for _, sum := range sums {
		build.VXORPD(sum, sum, sum)
	}
	whileAtLeast(count, vectorStride, pointers, func() {
		for v, sum := range sums {
			build.VMOVUPD(at(x, v*unit.bytes), part)
			build.VFMADD231PD(at(y, v*unit.bytes), part, sum)
		}
	})
	for half := len(sums) / 2; half > 0; half /= 2 {
		for v := range half {
			build.VADDPD(sums[v+half], sums[v], sums[v])
		}
	}
	sum, spare := ymm[0], ymm[1]
	if unit.bytes == 64 {
		build.VEXTRACTF64X4(operand.U8(1), sums[0], spare)
		build.VADDPD(spare, sum, sum)
	}
	whileAtLeast(count, 4, pointers, func() {
		build.VMOVUPD(at(x, 0), spare)
		build.VFMADD231PD(at(y, 0), spare, sum)
	})
	build.VEXTRACTF128(operand.U8(1), sum, spare.AsX())
	build.VADDPD(spare.AsX(), sum.AsX(), sum.AsX())
	build.VHADDPD(sum.AsX(), sum.AsX(), sum.AsX())
	whileAtLeast(count, 1, pointers, func() {
		build.VMOVSD(at(x, 0), spare.AsX())
		build.VFMADD231SD(at(y, 0), spare.AsX(), sum.AsX())
	})
	build.VZEROUPPER()
	build.Store(sum.AsX(), build.ReturnIndex(0))
	build.RET()
}

func addScaled(unit vectorUnit) {
	function("addScaled"+unit.name, "func(dst *float64, scale float64, x *float64, count int)")
	dst, x, count := parameter("dst"), parameter("x"), parameter("count")
	pointers := []reg.Register{dst, x}
	broadcastParameter("scale", unit.registers[15])
	update := func(registers []reg.VecPhysical, vectors, bytes int) {
		for v, part := range registers[:vectors] {
			build.VMOVUPD(at(dst, v*bytes), part)
			build.VFMADD231PD(at(x, v*bytes), registers[15], part)
		}
		for v, part := range registers[:vectors] {
			build.VMOVUPD(part, at(dst, v*bytes))
		}
	}
	whileAtLeast(count, vectorStride, pointers, func() { update(unit.registers, 8*vectorStride/unit.bytes, unit.bytes) })
	whileAtLeast(count, 4, pointers, func() { update(ymm, 1, 32) })
	whileAtLeast(count, 1, pointers, func() {
		build.VMOVSD(at(dst, 0), reg.X0)
		build.VFMADD231SD(at(x, 0), reg.X15, reg.X0)
		build.VMOVSD(reg.X0, at(dst, 0))
	})
	build.VZEROUPPER()
	build.RET()
}
