package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels take vectors whose length is a multiple of four.

// fold emits the reduction of v's four lanes into its lowest.
func fold(operation func(...operand.Op), v, spare reg.VecPhysical) {
	build.VEXTRACTF128(operand.U8(1), v, spare.AsX())
	operation(spare.AsX(), v.AsX(), v.AsX())
	build.VPERMILPD(operand.U8(1), v.AsX(), spare.AsX())
	operation(spare.AsX(), v.AsX(), v.AsX())
}

func largest() {
	function("largestAVX2", "func(x *float64, count int) float64")
	x, count := parameter("x"), parameter("count")
	most, part, noSign := ymm[0], ymm[1], ymm[2]
	build.VXORPD(most, most, most)
	build.VPCMPEQD(noSign, noSign, noSign)
	build.VPSRLQ(operand.U8(1), noSign, noSign)
	double.whileAtLeast(count, 4, []reg.Register{x}, func() {
		build.VANDPD(at(x, 0), noSign, part)
		build.VMAXPD(part, most, most)
	})
	fold(build.VMAXPD, most, part)
	build.VZEROUPPER()
	build.Store(most.AsX(), build.ReturnIndex(0))
	build.RET()
}

func round(name string, bits int) {
	function("round"+name+"AVX2", "func(lane *uint32, stride int, x *float64, count int, scale float64, flip uint32) (squares, sum float64)")
	lane, stride, x, count := parameter("lane"), parameter("stride"), parameter("x"), parameter("count")
	flip, word := build.Load(build.Param("flip"), build.GP32()), build.GP32()
	squares, sum, scale, exact, rounded, whole := ymm[0], ymm[1], ymm[2], ymm[3], ymm[4], reg.X5
	build.SHLQ(operand.U8(2), stride)
	build.VXORPD(squares, squares, squares)
	build.VXORPD(sum, sum, sum)
	broadcastParameter("scale", scale)
	double.whileAtLeast(count, 4, []reg.Register{x}, func() {
		build.VMULPD(at(x, 0), scale, exact)
		build.VCVTPD2DQY(exact, whole)
		build.VCVTDQ2PD(whole, rounded)
		build.VADDPD(rounded, sum, sum)
		build.VSUBPD(rounded, exact, exact)
		build.VFMADD231PD(exact, exact, squares)
		build.VPACKSSDW(whole, whole, whole)
		if bits == 8 {
			build.VPACKSSWB(whole, whole, whole)
		}
		for w := range bits / 8 {
			build.VPEXTRD(operand.U8(w), whole, word)
			build.XORL(flip, word)
			build.MOVL(word, at(lane, 0))
			build.ADDQ(stride, lane)
		}
	})
	fold(build.VADDPD, squares, exact)
	fold(build.VADDPD, sum, exact)
	build.VZEROUPPER()
	build.Store(squares.AsX(), build.Return("squares"))
	build.Store(sum.AsX(), build.Return("sum"))
	build.RET()
}
