//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// No branch or address here depends on an operand. The 16 limbs at 0(SP) are
// the intermediate result t, and z is written only once x and y have been read.

// EACH applies a macro to the offset of every limb.
#define EACH(M) \
	M(0); M(8); M(16); M(24); M(32); M(40); M(48); M(56); \
	M(64); M(72); M(80); M(88); M(96); M(104); M(112); M(120)

#define CLEAR(i) MOVQ $0, i(SP)
#define X_PLUS_Y(i) MOVQ i(SI), AX; ADCQ i(BX), AX; MOVQ AX, i(SP)
#define X_MINUS_Y(i) MOVQ i(SI), AX; SBBQ i(BX), AX; MOVQ AX, i(SP)
#define T_PLUS_P(i) MOVQ i(SP), AX; ADCQ i(R12), AX; MOVQ AX, i(DI)
#define T_MINUS_P(i) MOVQ i(SP), AX; SBBQ i(R12), AX; MOVQ AX, i(DI)
#define T_IF_CARRY(i) MOVQ i(DI), AX; CMOVQCS i(SP), AX; MOVQ AX, i(DI)

// REDUCE_ONCE sets z (at DI) to R10*2^1024 + t, less p (at R12) if that fits.
#define REDUCE_ONCE \
	XORQ AX, AX; \
	EACH(T_MINUS_P); \
	SBBQ $0, R10; \
	EACH(T_IF_CARRY)

// TWO_LIMBS adds DX times two limbs of a to those of t, and stores them shift
// bytes lower. The high half of the last product goes in and out through R8.
#define TWO_LIMBS(a, i, shift) \
	MULXQ i(a), AX, R9; \
	ADCXQ R8, AX; \
	ADOXQ i(SP), AX; \
	MOVQ  AX, (i-shift)(SP); \
	MULXQ (i+8)(a), AX, R8; \
	ADCXQ R9, AX; \
	ADOXQ (i+8)(SP), AX; \
	MOVQ  AX, (i+8-shift)(SP)

#define UPPER_LIMBS(a, shift) \
	TWO_LIMBS(a, 16, shift); TWO_LIMBS(a, 32, shift); TWO_LIMBS(a, 48, shift); \
	TWO_LIMBS(a, 64, shift); TWO_LIMBS(a, 80, shift); TWO_LIMBS(a, 96, shift); \
	TWO_LIMBS(a, 112, shift)

// func mulADX(z, x, y *Element)
TEXT ·mulADX(SB), NOSPLIT, $128-24
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), BX
	LEAQ ·modulus(SB), R12
	MOVQ $const_negInverse, R13
	MOVQ $const_limbs, CX
	XORQ DI, DI   // zero
	XORQ R10, R10 // bit 1024 of t, which stays below 2p
	EACH(CLEAR)

row:
	// R11:t = R10:t + x*y[i]. As p < 2^1024 * 5/8, 17 limbs hold the sum.
	MOVQ  (BX), DX
	XORQ  R8, R8
	TWO_LIMBS(SI, 0, 0)
	UPPER_LIMBS(SI, 0)
	ADCXQ DI, R8
	ADOXQ R10, R8
	MOVQ  R8, R11

	// R10:t = (R11:t + m*p) / 2^64, with the m that clears the lowest limb.
	MOVQ  0(SP), DX
	IMULQ R13, DX
	XORQ  R10, R10
	MULXQ 0(R12), AX, R9
	ADOXQ 0(SP), AX
	MULXQ 8(R12), AX, R8
	ADCXQ R9, AX
	ADOXQ 8(SP), AX
	MOVQ  AX, 0(SP)
	UPPER_LIMBS(R12, 8)
	ADCXQ DI, R8
	ADOXQ R11, R8
	MOVQ  R8, 120(SP)
	ADOXQ DI, R10

	ADDQ $8, BX
	DECQ CX
	JNZ  row

	MOVQ z+0(FP), DI
	REDUCE_ONCE
	RET

// func add(z, x, y *Element)
TEXT ·add(SB), NOSPLIT, $128-24
	MOVQ z+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), BX
	LEAQ ·modulus(SB), R12
	XORQ R10, R10
	EACH(X_PLUS_Y)
	ADCQ $0, R10
	REDUCE_ONCE
	RET

// func sub(z, x, y *Element)
TEXT ·sub(SB), NOSPLIT, $128-24
	MOVQ z+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), BX
	LEAQ ·modulus(SB), R12
	XORQ R10, R10
	EACH(X_MINUS_Y)
	ADCQ $0, R10 // the borrow; this also clears the carry
	EACH(T_PLUS_P)
	SUBQ $1, R10 // carries if there was no borrow
	EACH(T_IF_CARRY)
	RET

// GATHER adds 16 bytes of the entry at SI to sum, under the mask X8.
#define GATHER(i, sum) MOVOU i(SI), X9; PAND X8, X9; POR X9, sum
#define ZERO(i, sum) PXOR sum, sum
#define STORE(i, sum) MOVOU sum, i(DI)
#define EACH_SUM(M) \
	M(0, X0); M(16, X1); M(32, X2); M(48, X3); M(64, X4); M(80, X5); M(96, X6); M(112, X7)

// func lookup(z *Element, table *Table, index int)
TEXT ·lookup(SB), NOSPLIT, $0-24
	MOVQ    z+0(FP), DI
	MOVQ    table+8(FP), SI
	MOVQ    index+16(FP), AX
	MOVQ    AX, X10
	PSHUFD  $0, X10, X10 // index, less the entries passed, in every lane
	PCMPEQL X11, X11     // -1 in every lane
	MOVQ    $const_TableSize, CX
	EACH_SUM(ZERO)

entry:
	PXOR    X8, X8
	PCMPEQL X10, X8
	PADDL   X11, X10
	EACH_SUM(GATHER)
	ADDQ    $const_Size, SI
	DECQ    CX
	JNZ     entry

	EACH_SUM(STORE)
	RET
