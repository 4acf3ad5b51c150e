package kernels

import (
	"encoding/binary"
	"errors"
)

// The major opcodes of RV32IM.
const (
	opLoad   = 0x03
	opImm    = 0x13
	opAUIPC  = 0x17
	opStore  = 0x23
	opReg    = 0x33
	opLUI    = 0x37
	opBranch = 0x63
	opJALR   = 0x67
	opJAL    = 0x6f
	opSystem = 0x73
)

var (
	errHalt    = errors.New("halted")
	errIllegal = errors.New("illegal instruction")
	errAddress = errors.New("address out of range")
)

type instruction uint32

func (i instruction) opcode() uint32 { return uint32(i) & 0x7f }
func (i instruction) rd() uint32     { return uint32(i) >> 7 & 31 }
func (i instruction) funct3() uint32 { return uint32(i) >> 12 & 7 }
func (i instruction) rs1() uint32    { return uint32(i) >> 15 & 31 }
func (i instruction) rs2() uint32    { return uint32(i) >> 20 & 31 }
func (i instruction) funct7() uint32 { return uint32(i) >> 25 }
func (i instruction) upper() uint32  { return uint32(i) &^ 0xfff }
func (i instruction) imm() uint32    { return uint32(int32(i) >> 20) }

func (i instruction) storeOffset() uint32 { return i.imm()&^31 | i.rd() }

func (i instruction) branchOffset() uint32 {
	return i.storeOffset()&^0x801 | i.rd()&1<<11
}

func (i instruction) jumpOffset() uint32 {
	return i.imm()&0xfff007fe | i.imm()&1<<11 | uint32(i)&0xff000
}

// hart is a RISC-V processor and its memory.
type hart struct {
	pc     uint32
	x      [32]uint32
	memory [1024]byte
}

func (h *hart) set(register, v uint32) {
	if register != 0 {
		h.x[register] = v
	}
}

func (h *hart) window(address, size uint32) ([]byte, error) {
	if address > uint32(len(h.memory))-size {
		return nil, errAddress
	}
	return h.memory[address:], nil
}

func (h *hart) step() error {
	code, err := h.window(h.pc, 4)
	if err != nil {
		return err
	}
	i := instruction(binary.LittleEndian.Uint32(code))
	a, b, next := h.x[i.rs1()], h.x[i.rs2()], h.pc+4
	switch i.opcode() {
	case opLUI:
		h.set(i.rd(), i.upper())
	case opAUIPC:
		h.set(i.rd(), h.pc+i.upper())
	case opJAL:
		h.set(i.rd(), next)
		next = h.pc + i.jumpOffset()
	case opJALR:
		h.set(i.rd(), next)
		next = (a + i.imm()) &^ 1
	case opBranch:
		if taken(i.funct3(), a, b) {
			next = h.pc + i.branchOffset()
		}
	case opLoad:
		err = h.load(i, a+i.imm())
	case opStore:
		err = h.store(i, a+i.storeOffset(), b)
	case opImm:
		h.set(i.rd(), arithmetic(i.funct3(), i.funct3() == 5 && i.funct7() == 0x20, a, i.imm()))
	case opReg:
		if i.funct7() == 1 {
			h.set(i.rd(), multiply(i.funct3(), a, b))
		} else {
			h.set(i.rd(), arithmetic(i.funct3(), i.funct7() == 0x20, a, b))
		}
	case opSystem:
		return errHalt
	default:
		return errIllegal
	}
	h.pc = next
	return err
}

func taken(funct3, a, b uint32) bool {
	holds := a == b
	switch funct3 >> 1 {
	case 2:
		holds = int32(a) < int32(b)
	case 3:
		holds = a < b
	}
	return holds != (funct3&1 != 0)
}

func (h *hart) load(i instruction, address uint32) error {
	data, err := h.window(address, 1<<(i.funct3()&3))
	if err != nil {
		return err
	}
	switch i.funct3() {
	case 0:
		h.set(i.rd(), uint32(int8(data[0])))
	case 1:
		h.set(i.rd(), uint32(int16(binary.LittleEndian.Uint16(data))))
	case 2:
		h.set(i.rd(), binary.LittleEndian.Uint32(data))
	case 4:
		h.set(i.rd(), uint32(data[0]))
	case 5:
		h.set(i.rd(), uint32(binary.LittleEndian.Uint16(data)))
	default:
		return errIllegal
	}
	return nil
}

func (h *hart) store(i instruction, address, v uint32) error {
	data, err := h.window(address, 1<<(i.funct3()&3))
	if err != nil {
		return err
	}
	switch i.funct3() {
	case 0:
		data[0] = byte(v)
	case 1:
		binary.LittleEndian.PutUint16(data, uint16(v))
	case 2:
		binary.LittleEndian.PutUint32(data, v)
	default:
		return errIllegal
	}
	return nil
}

func arithmetic(funct3 uint32, alternate bool, a, b uint32) uint32 {
	switch funct3 {
	case 0:
		if alternate {
			return a - b
		}
		return a + b
	case 1:
		return a << (b & 31)
	case 2, 3:
		if taken(funct3<<1, a, b) {
			return 1
		}
		return 0
	case 4:
		return a ^ b
	case 5:
		if alternate {
			return uint32(int32(a) >> (b & 31))
		}
		return a >> (b & 31)
	case 6:
		return a | b
	}
	return a & b
}

func multiply(funct3, a, b uint32) uint32 {
	x, y := int64(int32(a)), int64(int32(b))
	if funct3 == 3 || funct3&5 == 5 {
		x = int64(a)
	}
	if funct3&6 == 2 || funct3&5 == 5 {
		y = int64(b)
	}
	switch {
	case funct3 == 0:
		return a * b
	case funct3 < 4:
		return uint32(x * y >> 32)
	case funct3 < 6 && b == 0:
		return ^uint32(0)
	case funct3 < 6:
		return uint32(x / y)
	case b == 0:
		return a
	}
	return uint32(x % y)
}

var processor = hart{memory: assemble()}

// CPU interprets a RISC-V program that stores the first a%16 Fibonacci numbers,
// and returns the sum of their squares, each times b, modulo 1009.
func CPU(a, b uint64) uint64 {
	processor.pc, processor.x[a0], processor.x[a1] = 0, uint32(a%16), uint32(b)
	for {
		if err := processor.step(); err == errHalt {
			return uint64(processor.x[a0])
		} else if err != nil {
			panic(err)
		}
	}
}
