//go:build !purego

#include "textflag.h"

// func hasAVX() bool
TEXT ·hasAVX(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	MOVL $1, AX
	XORL CX, CX
	CPUID
	ANDL $0x18000000, CX // AVX and OSXSAVE
	CMPL CX, $0x18000000
	JNE  done
	XORL CX, CX
	XGETBV
	ANDL $6, AX          // The system saves the wide registers.
	CMPL AX, $6
	SETEQ ret+0(FP)

done:
	RET

// func fourDots(dst, rows, x *float64, stride, n int)
TEXT ·fourDots(SB), NOSPLIT, $0-40
	// R8 to R11 point at the four rows, and Y0 to Y3 hold their lanes. AX counts the elements of x.
	MOVQ   rows+8(FP), R8
	MOVQ   x+16(FP), SI
	MOVQ   stride+24(FP), DX
	MOVQ   n+32(FP), CX
	LEAQ   (R8)(DX*8), R9
	LEAQ   (R9)(DX*8), R10
	LEAQ   (R10)(DX*8), R11
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y4
	VMULPD  (R8)(AX*8), Y4, Y5
	VMULPD  (R9)(AX*8), Y4, Y6
	VMULPD  (R10)(AX*8), Y4, Y7
	VMULPD  (R11)(AX*8), Y4, Y8
	VADDPD  Y5, Y0, Y0
	VADDPD  Y6, Y1, Y1
	VADDPD  Y7, Y2, Y2
	VADDPD  Y8, Y3, Y3
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop

	// Each row's (a + b) + (c + d).
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y0
	MOVQ       dst+0(FP), DI
	VMOVUPD    Y0, (DI)
	VZEROUPPER
	RET
