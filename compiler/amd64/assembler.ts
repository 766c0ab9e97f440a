// Encodes instructions into the open piece. An operand's width is a ValueType: Pointer counts as I64, and
// instructions without a width take I32.

import { putInt32 } from "../base/byte-buffer.ts";
import { CodeBuffer } from "../codegen/code-buffer.ts";
import { firstSpill, isFloatRegister, type Location } from "../codegen/registers.ts";
import { ValueType } from "../ir/model.ts";
import { type LinkSymbol, Relocation } from "../object/symbol.ts";
import { Byte, Extension, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

/** `base + (index << scale) + displacement`, or `symbol + displacement`. */
export class Memory {
  base: Register = Register.None;
  index: Register = Register.None;
  scale = 0;
  displacement = 0;
  symbol: LinkSymbol | null = null;

  at(base: Register, displacement: number): Memory {
    this.base = base;
    this.index = Register.None;
    this.scale = 0;
    this.displacement = displacement;
    this.symbol = null;
    return this;
  }

  atSymbol(symbol: LinkSymbol, displacement: number): Memory {
    this.at(Register.None, displacement).symbol = symbol;
    return this;
  }

  indexed(index: Register, scale: number): Memory {
    this.index = index;
    this.scale = scale;
    return this;
  }
}

const enum Rex {
  Present = 0x40,
  Wide = 0x48,
  Register = 0x44,
  Index = 0x42,
  Base = 0x41,
}

export function isByteSized(value: number): boolean {
  return value === (value << 24) >> 24;
}

/** The form of an opcode for this width, among those that have a byte-sized one. */
export function sized(opcode: Opcode, width: ValueType): Opcode {
  return width === ValueType.I8 ? opcode - 1 : opcode;
}

export class Assembler extends CodeBuffer {
  private readonly spare = new Memory();

  private begin(opcode: number, width: ValueType, rex: number): void {
    this.makeRoom();
    const { bytes } = this;
    let at = this.length;
    if (width === ValueType.I16) bytes[at++] = 0x66;
    if (opcode > 0xffff) bytes[at++] = opcode >> 16;
    if (width >= ValueType.I64) bytes[at++] = rex | Rex.Wide;
    else if (rex !== 0) bytes[at++] = rex;
    if (opcode > 0xff) bytes[at++] = 0x0f;
    bytes[at++] = opcode;
    this.length = at;
  }

  /** An instruction on a register, or an `Extension`, and a register or spill slot. */
  operate(opcode: Opcode, width: ValueType, register: number, other: Location): void {
    if (other >= firstSpill) {
      this.access(opcode, width, register, this.spare.at(Register.BP, -8 * (other - firstSpill + 1)));
      return;
    }
    let rex = (register & 8 ? Rex.Register : 0) | (other & 8 ? Rex.Base : 0);
    // Without a prefix, byte registers 4 to 7 are the second bytes of the first four.
    if (width === ValueType.I8 && (register | other) & 4) rex |= Rex.Present;
    this.begin(opcode, width, rex);
    this.bytes[this.length++] = 0xc0 | ((register & 7) << 3) | (other & 7);
  }

  /** VFMADD231: `sum += left * right`. Its three-byte prefix holds the upper bits of registers inverted. */
  multiplyAdd(type: ValueType, sum: Register, left: Register, right: Register): void {
    this.byte(0xc4);
    this.byte((sum & 8 ? 0 : 0x80) | 0x40 | (right & 8 ? 0 : 0x20) | 2);
    this.byte((type === ValueType.F64 ? 0x80 : 0) | ((~left & 15) << 3) | 1);
    this.byte(0xb9);
    this.byte(0xc0 | ((sum & 7) << 3) | (right & 7));
  }

  /** Rounds an F64 in its register. `mode` is the processor's: to even, down, up or to zero. */
  round(register: Register, mode: number): void {
    this.begin(Opcode.ThirdMap, ValueType.I32, register & 8 ? Rex.Register | Rex.Base : 0);
    this.bytes[this.length++] = Byte.RoundDouble;
    this.bytes[this.length++] = 0xc0 | ((register & 7) << 3) | (register & 7);
    this.bytes[this.length++] = mode;
  }

  /** An instruction on a register, or an `Extension`, and memory. A constant of `constantSize` bytes follows. */
  access(opcode: Opcode, width: ValueType, register: number, memory: Memory, constantSize = 0): void {
    const { base, index, displacement } = memory;
    let rex = (register & 8 ? Rex.Register : 0) | (index >= 8 ? Rex.Index : 0) | (base >= 8 ? Rex.Base : 0);
    if (width === ValueType.I8 && register & 4) rex |= Rex.Present;
    this.begin(opcode, width, rex);
    const { bytes } = this;
    const field = (register & 7) << 3;
    if (memory.symbol !== null) {
      bytes[this.length++] = field | 5;
      this.relocatedField(Relocation.PcRelative, memory.symbol, displacement - constantSize);
      return;
    }
    // BP and R13 have no form without a displacement, and SP and R12 none without an index byte.
    const mode = displacement === 0 && (base & 7) !== Register.BP ? 0 : isByteSized(displacement) ? 0x40 : 0x80;
    if (index === Register.None && (base & 7) !== Register.SP) {
      bytes[this.length++] = mode | field | (base & 7);
    } else {
      bytes[this.length++] = mode | field | 4;
      bytes[this.length++] = (memory.scale << 6) | ((index === Register.None ? 4 : index & 7) << 3) | (base & 7);
    }
    if (mode === 0x40) bytes[this.length++] = displacement;
    else if (mode === 0x80) this.int32(displacement);
  }

  private relocatedField(type: Relocation, target: LinkSymbol | null, addend: number): void {
    this.pieces.relocate(this.length, type, target, addend);
    this.int32(0);
  }

  private constantField(size: number, constant: number): void {
    putInt32(this.bytes, this.length, constant);
    this.length += size;
  }

  /** `opcode` is one of Add to Compare. */
  operateWithConstant(opcode: Opcode, width: ValueType, target: Location, constant: number): void {
    const size = arithmeticConstantSize(width, constant);
    this.operate(arithmeticOpcode(width, size), width, opcode >> 3, target);
    this.constantField(size, constant);
  }

  accessWithConstant(opcode: Opcode, width: ValueType, memory: Memory, constant: number): void {
    const size = arithmeticConstantSize(width, constant);
    this.access(arithmeticOpcode(width, size), width, opcode >> 3, memory, size);
    this.constantField(size, constant);
  }

  storeConstant(width: ValueType, memory: Memory, constant: number): void {
    const size = Math.min(4, 1 << width);
    this.access(sized(Opcode.StoreConstant, width), width, Extension.None, memory, size);
    this.constantField(size, constant);
  }

  shift(extension: Extension, width: ValueType, register: Register, count: number): void {
    if (count === 0) return;
    this.operate(sized(Opcode.ShiftByConstant, width), width, extension, register);
    this.byte(count);
  }

  reverseBytes(width: ValueType, register: Register): void {
    this.begin(0x0fc8 | (register & 7), width, register & 8 ? Rex.Base : 0);
  }

  /** Fills DX with the sign of AX. */
  spreadSign(width: ValueType): void {
    this.begin(0x99, width, 0);
  }

  /** Leaves the flags alone. */
  loadConstant(register: Register, low: number, high: number): void {
    if (high === -1 && low < 0) {
      this.operate(Opcode.StoreConstant, ValueType.I64, Extension.None, register);
      this.int32(low);
      return;
    }
    this.begin(0xb8 | (register & 7), high === 0 ? ValueType.I32 : ValueType.I64, register & 8 ? Rex.Base : 0);
    this.int32(low);
    if (high !== 0) this.int32(high);
  }

  /** For a general register, this changes the flags. */
  clear(register: Register): void {
    this.operate(isFloatRegister(register) ? Opcode.XorVector : Opcode.Xor, ValueType.I32, register, register);
  }

  /** Copies 64 bits between two locations, at most one of them a spill slot. */
  move(to: Location, from: Location): void {
    if (to === from) return;
    if (to >= firstSpill) {
      if (isFloatRegister(from)) this.operate(Opcode.StoreDouble, ValueType.I32, from, to);
      else this.operate(Opcode.Store, ValueType.I64, from, to);
    } else if (!isFloatRegister(to)) {
      if (isFloatRegister(from)) this.operate(Opcode.BitsFromVector, ValueType.I64, from, to);
      else this.operate(Opcode.Load, ValueType.I64, to, from);
    } else if (from < Register.X0) this.operate(Opcode.BitsToVector, ValueType.I64, to, from);
    else this.operate(isFloatRegister(from) ? Opcode.MoveVector : Opcode.LoadDouble, ValueType.I32, to, from);
  }

  /** Widens an integer of type `type` to 64 bits. */
  extend(isSigned: boolean, type: ValueType, to: Register, from: Location): void {
    if (type >= ValueType.I64) this.move(to, from);
    else if (isSigned) {
      const opcode = type === ValueType.I32 ? Opcode.SignExtend32 : Opcode.SignExtend8 + type;
      this.operate(opcode, ValueType.I64, to, from);
    } else if (type === ValueType.I8) this.operate(Opcode.ZeroExtend8, ValueType.I8, to, from);
    else this.operate(type === ValueType.I16 ? Opcode.ZeroExtend16 : Opcode.Load, ValueType.I32, to, from);
  }

  /** Narrow integers are zero-extended. */
  load(type: ValueType, register: Register, memory: Memory): void {
    if (type <= ValueType.I16) this.access(Opcode.ZeroExtend8 + type, ValueType.I32, register, memory);
    else if (type <= ValueType.Pointer) this.access(Opcode.Load, type, register, memory);
    else this.access(type === ValueType.F64 ? Opcode.LoadDouble : Opcode.LoadSingle, ValueType.I32, register, memory);
  }

  store(type: ValueType, memory: Memory, register: Register): void {
    if (type <= ValueType.Pointer) this.access(sized(Opcode.Store, type), type, register, memory);
    else this.access(type === ValueType.F64 ? Opcode.StoreDouble : Opcode.StoreSingle, ValueType.I32, register, memory);
  }

  call(callee: LinkSymbol): void {
    this.byte(Byte.Call);
    this.relocatedField(Relocation.Call, callee, 0);
  }

  /** Sets up the two registers with fixed meanings, which assembly code does not keep. */
  enterInternalAbi(isPositionIndependent: boolean): void {
    this.clear(Register.Zero);
    if (isPositionIndependent) {
      this.begin(Opcode.Load, ValueType.I64, Rex.Register);
      this.byte(((Register.Goroutine & 7) << 3) | 5);
      this.relocatedField(Relocation.ThreadLocalSlot, null, -4);
      this.byte(Byte.ThreadSegment);
      this.begin(Opcode.Load, ValueType.I64, Rex.Register | Rex.Base);
      this.byte(((Register.Goroutine & 7) << 3) | (Register.Goroutine & 7));
      return;
    }
    this.byte(Byte.ThreadSegment);
    this.begin(Opcode.Load, ValueType.I64, Rex.Register);
    // An absolute address: an index byte that names neither an index nor a base.
    this.byte(((Register.Goroutine & 7) << 3) | 4);
    this.byte(0x25);
    this.relocatedField(Relocation.ThreadLocal, null, 0);
  }

  /** A jump over a few instructions of this piece, to where `land` is then called. */
  skip(condition: Flags): number {
    this.byte(condition === Flags.Always ? Byte.ShortJump : Byte.ShortJumpIf + condition);
    this.byte(0);
    return this.length;
  }

  land(skip: number): void {
    this.bytes[skip - 1] = this.length - skip;
  }

  /** A jump back over a few instructions of this piece. */
  repeat(condition: Flags, start: number): void {
    this.byte(Byte.ShortJumpIf + condition);
    this.byte(start - (this.length + 1));
  }
}

function arithmeticConstantSize(width: ValueType, constant: number): number {
  return width === ValueType.I8 || isByteSized(constant) ? 1 : width === ValueType.I16 ? 2 : 4;
}

function arithmeticOpcode(width: ValueType, constantSize: number): Opcode {
  if (width === ValueType.I8) return Opcode.ArithmeticByteSized;
  return constantSize === 1 ? Opcode.ArithmeticWithShortConstant : Opcode.ArithmeticWithConstant;
}
