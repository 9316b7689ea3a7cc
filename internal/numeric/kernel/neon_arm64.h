// Go's assembler lacks these instructions, so they are spelled out. Operands are numbers of
// vector registers, the destination last. An _AT form takes one element of m, at index i.

#define THREE(opcode, m, n, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

#define ADD_4S(m, n, d)   THREE(0x4ea08400, m, n, d)
#define FADD_2D(m, n, d)  THREE(0x4e60d400, m, n, d)
#define FADD_4S(m, n, d)  THREE(0x4e20d400, m, n, d)
#define FADDP_4S(m, n, d) THREE(0x6e20d400, m, n, d)
#define FMUL_4S(m, n, d)  THREE(0x6e20dc00, m, n, d)
#define FMUL_2D(m, n, d)  THREE(0x6e60dc00, m, n, d)
#define FMLA_4S(m, n, d)  THREE(0x4e20cc00, m, n, d)
#define FCMGT_4S(m, n, d) THREE(0x6ea0e400, m, n, d)
#define MOV_16B(n, d)     THREE(0x4ea01c00, n, n, d)
#define ZERO(d)           THREE(0x6f00e400, 0, 0, d)
#define SCVTF_4S(n, d)    THREE(0x4e21d800, 0, n, d)
#define FADDP_D(n, d)     THREE(0x7e70d800, 0, n, d)

#define SDOT_4S_AT(m, i, n, d) THREE(0x4f80e000 | ((i)&1)<<21 | ((i)>>1)<<11, m, n, d)
#define FMLA_4S_AT(m, i, n, d) THREE(0x4f801000 | ((i)&1)<<21 | ((i)>>1)<<11, m, n, d)
#define FMLA_2D_AT(m, i, n, d) THREE(0x4fc01000 | (i)<<11, m, n, d)
