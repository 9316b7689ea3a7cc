// Command generate writes package kernel's assembly. It is a module of its own
// so that building graphlearn does not need avo.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("amd64,!purego")
	for _, unit := range []vectorUnit{avx2, avx512} {
		product(unit)
		for _, e := range []element{double, single} {
			dot(unit, e)
			addScaled(unit, e)
		}
	}
	convert("widen", double, single)
	convert("shorten", single, double)
	screens()
	largest()
	round("Int8", 8)
	round("Int16", 16)
	combine()
	addDots()
	build.Generate()
}

func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func parameter(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func duplicate(r reg.Register) reg.Register {
	twin := build.GP64()
	build.MOVQ(r, twin)
	return twin
}

func at(base reg.Register, bytes int) operand.Mem { return operand.Mem{Base: base, Disp: bytes} }

// Registers are named outright: left to itself, avo may pick Y16 and up, which AVX2 lacks.
var (
	ymm = []reg.VecPhysical{
		reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7,
		reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15,
	}
	zmm = []reg.VecPhysical{
		reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7, reg.Z8, reg.Z9,
		reg.Z10, reg.Z11, reg.Z12, reg.Z13, reg.Z14, reg.Z15, reg.Z16, reg.Z17, reg.Z18, reg.Z19,
		reg.Z20, reg.Z21, reg.Z22, reg.Z23, reg.Z24, reg.Z25, reg.Z26, reg.Z27,
	}
)
