//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// func dotNEON(x, y *float64, count int) float64
TEXT ·dotNEON(SB), NOSPLIT, $0-32
	MOVD x+0(FP), R0
	MOVD y+8(FP), R1
	MOVD count+16(FP), R2
	ZERO(0); ZERO(1); ZERO(2); ZERO(3)
	LSR  $3, R2, R3
	CBZ  R3, fold

eight:
	VLD1.P 64(R0), [V4.D2, V5.D2, V6.D2, V7.D2]
	VLD1.P 64(R1), [V8.D2, V9.D2, V10.D2, V11.D2]
	VFMLA  V4.D2, V8.D2, V0.D2
	VFMLA  V5.D2, V9.D2, V1.D2
	VFMLA  V6.D2, V10.D2, V2.D2
	VFMLA  V7.D2, V11.D2, V3.D2
	SUBS   $1, R3
	BNE    eight

fold:
	FADD_2D(2, 0, 0); FADD_2D(3, 1, 1); FADD_2D(1, 0, 0); FADDP_D(0, 0)
	ANDS $7, R2
	BEQ  done

one:
	FMOVD.P 8(R0), F4
	FMOVD.P 8(R1), F5
	FMADDD  F4, F0, F5, F0
	SUBS    $1, R2
	BNE     one

done:
	FMOVD F0, ret+24(FP)
	RET

// func addScaledNEON(dst *float64, scale float64, x *float64, count int)
TEXT ·addScaledNEON(SB), NOSPLIT, $0-32
	MOVD  dst+0(FP), R0
	FMOVD scale+8(FP), F8
	MOVD  x+16(FP), R1
	MOVD  count+24(FP), R2
	VDUP  V8.D[0], V8.D2
	LSR   $3, R2, R3
	CBZ   R3, rest

eight:
	VLD1   (R0), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R1), [V4.D2, V5.D2, V6.D2, V7.D2]
	VFMLA  V4.D2, V8.D2, V0.D2
	VFMLA  V5.D2, V8.D2, V1.D2
	VFMLA  V6.D2, V8.D2, V2.D2
	VFMLA  V7.D2, V8.D2, V3.D2
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	SUBS   $1, R3
	BNE    eight

rest:
	ANDS $7, R2
	BEQ  done

one:
	FMOVD   (R0), F0
	FMOVD.P 8(R1), F4
	FMADDD  F4, F0, F8, F0
	FMOVD.P F0, 8(R0)
	SUBS    $1, R2
	BNE     one

done:
	RET

// func dot32NEON(x, y *float32, count int) float32
TEXT ·dot32NEON(SB), NOSPLIT, $0-28
	MOVD x+0(FP), R0
	MOVD y+8(FP), R1
	MOVD count+16(FP), R2
	ZERO(0); ZERO(1); ZERO(2); ZERO(3)
	LSR  $4, R2, R3
	CBZ  R3, fold

sixteen:
	VLD1.P 64(R0), [V4.S4, V5.S4, V6.S4, V7.S4]
	VLD1.P 64(R1), [V8.S4, V9.S4, V10.S4, V11.S4]
	FMLA_4S(4, 8, 0); FMLA_4S(5, 9, 1); FMLA_4S(6, 10, 2); FMLA_4S(7, 11, 3)
	SUBS   $1, R3
	BNE    sixteen

fold:
	FADD_4S(2, 0, 0); FADD_4S(3, 1, 1); FADD_4S(1, 0, 0); FADDP_4S(0, 0, 0); FADDP_4S(0, 0, 0)
	ANDS $15, R2
	BEQ  done

one:
	FMOVS.P 4(R0), F4
	FMOVS.P 4(R1), F5
	FMADDS  F4, F0, F5, F0
	SUBS    $1, R2
	BNE     one

done:
	FMOVS F0, ret+24(FP)
	RET

// func addScaled32NEON(dst *float32, scale float32, x *float32, count int)
TEXT ·addScaled32NEON(SB), NOSPLIT, $0-32
	MOVD  dst+0(FP), R0
	FMOVS scale+8(FP), F8
	MOVD  x+16(FP), R1
	MOVD  count+24(FP), R2
	VDUP  V8.S[0], V8.S4
	LSR   $4, R2, R3
	CBZ   R3, rest

sixteen:
	VLD1   (R0), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1.P 64(R1), [V4.S4, V5.S4, V6.S4, V7.S4]
	FMLA_4S(4, 8, 0); FMLA_4S(5, 8, 1); FMLA_4S(6, 8, 2); FMLA_4S(7, 8, 3)
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	SUBS   $1, R3
	BNE    sixteen

rest:
	ANDS $15, R2
	BEQ  done

one:
	FMOVS   (R0), F0
	FMOVS.P 4(R1), F4
	FMADDS  F4, F0, F8, F0
	FMOVS.P F0, 4(R0)
	SUBS    $1, R2
	BNE     one

done:
	RET

// ADD_ROW adds the 16 float64s at R7, times V16, to V0 to V7.
#define ADD_ROW \
	VLD1.P 64(R7), [V8.D2, V9.D2, V10.D2, V11.D2]; \
	VLD1   (R7), [V12.D2, V13.D2, V14.D2, V15.D2]; \
	VFMLA  V8.D2, V16.D2, V0.D2;                   \
	VFMLA  V9.D2, V16.D2, V1.D2;                   \
	VFMLA  V10.D2, V16.D2, V2.D2;                  \
	VFMLA  V11.D2, V16.D2, V3.D2;                  \
	VFMLA  V12.D2, V16.D2, V4.D2;                  \
	VFMLA  V13.D2, V16.D2, V5.D2;                  \
	VFMLA  V14.D2, V16.D2, V6.D2;                  \
	VFMLA  V15.D2, V16.D2, V7.D2

#define EACH_SUM(DO) DO(0); DO(1); DO(2); DO(3); DO(4); DO(5); DO(6); DO(7)
#define SCALE(v) FMUL_2D(16, v, v)

// combineNEON does a strip of 16 columns.
//
// func combineNEON(dst, base *float64, own, scale float64, x *float64, stride int, rows *int32, weights *float64, count int)
TEXT ·combineNEON(SB), NOSPLIT, $0-72
	MOVD x+32(FP), R2
	MOVD stride+40(FP), R3
	MOVD rows+48(FP), R4
	MOVD weights+56(FP), R5
	MOVD count+64(FP), R6
	LSL  $3, R3
	EACH_SUM(ZERO)

edge:
	MOVW.P  4(R4), R7
	MADD    R3, R2, R7, R7
	VLD1R.P 8(R5), [V16.D2]
	ADD_ROW
	SUBS    $1, R6
	BNE     edge

	FMOVD  scale+24(FP), F16
	VDUP   V16.D[0], V16.D2
	EACH_SUM(SCALE)
	FMOVD  own+16(FP), F16
	VDUP   V16.D[0], V16.D2
	MOVD   base+8(FP), R7
	ADD_ROW
	MOVD   dst+0(FP), R0
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	VST1   [V4.D2, V5.D2, V6.D2, V7.D2], (R0)
	RET
