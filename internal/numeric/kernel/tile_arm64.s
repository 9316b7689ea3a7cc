//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// A tile is 12 rows of 128 bytes, taken in four parts of 32 bytes. Row r of a part is in V(2r) and
// V(2r+1). A step has the part's columns in V24 and V25, and the left panel's words from V26 on.
//
// R0 is the tile, R3 and R4 are the left and right panels, R5 is their depth, and R6 is the
// part's offset in bytes. R7, R8 and R9 run through the panels and count the steps.

#define EACH_ROW(DO) DO(0); DO(1); DO(2); DO(3); DO(4); DO(5); DO(6); DO(7); DO(8); DO(9); DO(10); DO(11)

#define BEGIN_STEPS \
	MOVD R3, R7;     \
	ADD  R6, R4, R8; \
	MOVD R5, R9

#define LOAD_COLUMNS \
	VLD1 (R8), [V24.B16, V25.B16]; \
	ADD  $128, R8

#define STORE_ROW(first, second) VST1.P [first.B16, second.B16], (R7)(R8)

#define STORE_PART \
	ADD  R6, R0, R7; \
	MOVD $128, R8;   \
	STORE_ROW(V0, V1); STORE_ROW(V2, V3); STORE_ROW(V4, V5); STORE_ROW(V6, V7);         \
	STORE_ROW(V8, V9); STORE_ROW(V10, V11); STORE_ROW(V12, V13); STORE_ROW(V14, V15);   \
	STORE_ROW(V16, V17); STORE_ROW(V18, V19); STORE_ROW(V20, V21); STORE_ROW(V22, V23)

#define ZERO_ROW(r) ZERO(2*r); ZERO(2*r+1)
#define FLOAT64_ROW(r) FMLA_2D_AT(26+r/2, r%2, 24, 2*r); FMLA_2D_AT(26+r/2, r%2, 25, 2*r+1)

// func productNEON(tile, left, right *float64, depth int)
TEXT ·productNEON(SB), NOSPLIT, $0-32
	MOVD tile+0(FP), R0
	MOVD left+8(FP), R3
	MOVD right+16(FP), R4
	MOVD depth+24(FP), R5
	MOVD ZR, R6

part:
	EACH_ROW(ZERO_ROW)
	BEGIN_STEPS

step:
	LOAD_COLUMNS
	VLD1.P 48(R7), [V26.D2, V27.D2, V28.D2]
	VLD1.P 48(R7), [V29.D2, V30.D2, V31.D2]
	EACH_ROW(FLOAT64_ROW)
	SUBS   $1, R9
	BNE    step

	STORE_PART
	ADD $32, R6
	CMP $128, R6
	BNE part
	RET

// In a screen, R1 and R2 are the headers of the rows and of the columns. A header
// has its offsets at byte 0, its scales at 128 and its levels at 256.

#define OFFSET_ROW(r) VLD1R.P 4(R7), [V26.S4]; ADD_4S(26, 24, 2*r); ADD_4S(26, 25, 2*r+1)

#define START_FROM_OFFSETS \
	ADD  R6, R2, R8;             \
	VLD1 (R8), [V24.S4, V25.S4]; \
	MOVD R1, R7;                 \
	EACH_ROW(OFFSET_ROW)

#define CONVERT_ROW(r) SCVTF_4S(2*r, 2*r); SCVTF_4S(2*r+1, 2*r+1)
#define INT8_ROW(r)    SDOT_4S_AT(26+r/4, r%4, 24, 2*r); SDOT_4S_AT(26+r/4, r%4, 25, 2*r+1)
#define FLOAT32_ROW(r) FMLA_4S_AT(26+r/4, r%4, 24, 2*r); FMLA_4S_AT(26+r/4, r%4, 25, 2*r+1)

// func screenInt8NEON(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32
TEXT ·screenInt8NEON(SB), NOSPLIT, $0-60
	MOVD tile+0(FP), R0
	MOVD rows+8(FP), R1
	MOVD columns+16(FP), R2
	MOVD left+24(FP), R3
	MOVD right+32(FP), R4
	MOVD depth+40(FP), R5
	MOVD ZR, R6

part:
	START_FROM_OFFSETS
	BEGIN_STEPS

step:
	LOAD_COLUMNS
	VLD1.P 48(R7), [V26.S4, V27.S4, V28.S4]
	EACH_ROW(INT8_ROW)
	SUBS   $1, R9
	BNE    step

	EACH_ROW(CONVERT_ROW)
	STORE_PART
	ADD  $32, R6
	CMP  $128, R6
	BNE  part
	CALL finishScreen<>(SB)
	MOVW R10, ret+56(FP)
	RET

// func screenFloat32NEON(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32
TEXT ·screenFloat32NEON(SB), NOSPLIT, $0-60
	MOVD tile+0(FP), R0
	MOVD rows+8(FP), R1
	MOVD columns+16(FP), R2
	MOVD left+24(FP), R3
	MOVD right+32(FP), R4
	MOVD depth+40(FP), R5
	MOVD ZR, R6

part:
	START_FROM_OFFSETS
	EACH_ROW(CONVERT_ROW)
	BEGIN_STEPS

step:
	LOAD_COLUMNS
	VLD1.P 48(R7), [V26.S4, V27.S4, V28.S4]
	EACH_ROW(FLOAT32_ROW)
	SUBS   $1, R9
	BNE    step

	STORE_PART
	ADD  $32, R6
	CMP  $128, R6
	BNE  part
	CALL finishScreen<>(SB)
	MOVW R10, ret+56(FP)
	RET

// BOUND turns the sums in V(v) into bounds, with the scales and biases of columns 4c to 4c+3 and the
// row's scale in V24. It leaves the bounds in V(4+v), and in V(v) their comparison with the floor in V25.
#define BOUND(v, c) \
	FMUL_4S(8+c, v, v);  \
	MOV_16B(16+c, 4+v);  \
	FMLA_4S(24, v, 4+v); \
	FCMGT_4S(25, 4+v, v)

// HALF_ROW bounds 16 sums from column 4c on, and leaves in mask a byte for each: its bit if it is a hit, or zero.
#define HALF_ROW(c, mask) \
	VLD1   (R0), [V0.S4, V1.S4, V2.S4, V3.S4];                \
	BOUND(0, c); BOUND(1, c+1); BOUND(2, c+2); BOUND(3, c+3); \
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R0);              \
	VUZP1  V1.H8, V0.H8, V0.H8;                               \
	VUZP1  V3.H8, V2.H8, V2.H8;                               \
	VUZP1  V2.B16, V0.B16, V0.B16;                            \
	VAND   V26.B16, V0.B16, mask.B16

// finishScreen turns the tile's sums into bounds, sets its hits, and leaves in R10 the rows that have any.
TEXT finishScreen<>(SB), NOSPLIT|NOFRAME, $0-0
	ADD    $128, R2
	VLD1.P 64(R2), [V8.S4, V9.S4, V10.S4, V11.S4]
	VLD1.P 64(R2), [V12.S4, V13.S4, V14.S4, V15.S4]
	VLD1.P 64(R2), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1   (R2), [V20.S4, V21.S4, V22.S4, V23.S4]
	MOVD   $0x8040201008040201, R7
	VDUP   R7, V26.D2
	ADD    $128, R1, R3                             // the rows' scales
	ADD    $256, R1, R4                             // their floors
	ADD    $1536, R0, R5                            // their hits
	MOVD   ZR, R10
	MOVD   $1, R9                                   // this row's bit

row:
	VLD1R.P 4(R3), [V24.S4]
	VLD1R.P 4(R4), [V25.S4]
	HALF_ROW(0, V27)
	HALF_ROW(4, V28)
	VADDP   V28.B16, V27.B16, V0.B16
	VADDP   V0.B16, V0.B16, V0.B16
	VADDP   V0.B16, V0.B16, V0.B16
	VMOV    V0.S[0], R7
	MOVW.P  R7, 4(R5)
	CMP     ZR, R7
	CSEL    NE, R9, ZR, R7
	ORR     R7, R10
	LSL     $1, R9
	TBZ     $12, R9, row
	RET
