package kernels

import "encoding/binary"

// Registers, by their names in the calling convention.
const (
	zero, t0, t1, t2, s0, s1, a0, a1 = 0, 5, 6, 7, 8, 9, 10, 11
)

func typeI(opcode, funct3, rd, rs1 uint32, imm int32) uint32 {
	return uint32(imm)<<20 | rs1<<15 | funct3<<12 | rd<<7 | opcode
}

func typeR(funct7, funct3, rd, rs1, rs2 uint32) uint32 {
	return funct7<<25 | rs2<<20 | typeI(opReg, funct3, rd, rs1, 0)
}

func addi(rd, rs uint32, imm int32) uint32 { return typeI(opImm, 0, rd, rs, imm) }

func storeWord(rs, base uint32) uint32 { return rs<<20 | typeI(opStore, 2, 0, base, 0) }

func branchEqual(rs1, rs2 uint32, words int32) uint32 {
	offset := uint32(4 * words)
	return offset>>12<<31 | offset>>5&63<<25 | rs2<<20 | typeI(opBranch, 0, offset&30|offset>>11&1, rs1, 0)
}

func jump(words int32) uint32 {
	offset := uint32(4 * words)
	return offset>>20<<31 | offset&0x7fe<<20 | offset>>11&1<<20 | offset&0xff000 | opJAL
}

func assemble() (memory [1024]byte) {
	const table = 512
	program := []uint32{
		addi(s0, zero, table), addi(t0, zero, 1), addi(t1, zero, 1),
		branchEqual(a0, zero, 8),
		storeWord(t0, s0), addi(s0, s0, 4),
		typeR(0, 0, t2, t0, t1), addi(t0, t1, 0), addi(t1, t2, 0),
		addi(a0, a0, -1), jump(-7),

		addi(s1, zero, table),
		branchEqual(s0, s1, 7),
		addi(s0, s0, -4), typeI(opLoad, 2, t0, s0, 0),
		typeR(1, 0, t0, t0, t0), typeR(1, 0, t0, t0, a1), typeR(0, 0, a0, a0, t0),
		jump(-6),

		addi(t0, zero, 1009), typeR(1, 7, a0, a0, t0),
		opSystem,
	}
	for i, word := range program {
		binary.LittleEndian.PutUint32(memory[4*i:], word)
	}
	return memory
}
