// Encodes arm64's instructions.

import { putInt32 } from "../base/byte-buffer.ts";
import { CodeBuffer } from "../codegen/code-buffer.ts";
import { isFloatRegister, type RegisterId } from "../codegen/registers.ts";
import { byteWidth, isFloat, ValueType } from "../ir/model.ts";
import { type LinkSymbol, Relocation } from "../object/symbol.ts";
import { arithmeticImmediate, logicalImmediate, noEncoding } from "./immediates.ts";
import { type Atomic, Binary, type Flags, Float, Immediate, Modifier, Word } from "./opcodes.ts";
import { Register } from "./registers.ts";

/** The size of an access as a power of two, and whether it uses a vector register. */
export const enum Unit {
  Byte = 0,
  Word = 3,
  InVector = 8,
  Double = 11,
  Vector = 12,
}

/** How a pair of accesses treats its base. */
export const enum Indexing {
  After = 1,
  None = 2,
}

export function unitOf(type: ValueType): Unit {
  return (31 - Math.clz32(byteWidth(type))) | (isFloat(type) ? Unit.InVector : 0);
}

export function isWide(type: ValueType): boolean {
  return type === ValueType.I64 || type === ValueType.Pointer;
}

/** The bits that all forms of a single load or store share. */
function accessBits(isLoad: boolean, unit: Unit): number {
  const vector = unit & Unit.InVector ? 1 << 26 : 0;
  return 0x38000000 | ((unit & 3) << 30) | vector | ((unit & 4) << 21) | (Number(isLoad) << 22);
}

export class Assembler extends CodeBuffer {
  /** The last instruction, if it is an access of a word that the next one could join. */
  private readonly last = { end: -1, marks: 0, isLoad: false, register: 0, base: 0, offset: 0 };

  override open(piece: number, stackDepth?: number): void {
    super.open(piece, stackDepth);
    this.last.end = -1;
  }

  word(word: number): void {
    this.makeRoom();
    this.int32(word);
  }

  /** Also for the instructions with one source, and with `Float`'s for integers. */
  operate(opcode: number, wide: boolean, to: RegisterId, left: RegisterId, right: RegisterId = 0): void {
    this.word(opcode | (wide ? 1 << 31 : 0) | ((right & 31) << 16) | ((left & 31) << 5) | (to & 31));
  }

  operateOnFloats(opcode: number, type: ValueType, to: RegisterId, left: RegisterId, right: RegisterId = 0): void {
    this.operate(opcode | (type === ValueType.F64 ? 1 << 22 : 0), false, to, left, right);
  }

  /** For the first four of `Binary`. Gives false, and emits nothing, if the constant does not fit. */
  tryArithmetic(opcode: Binary, wide: boolean, to: RegisterId, from: RegisterId, constant: number): boolean {
    const field = arithmeticImmediate(Math.abs(constant));
    if (field === noEncoding) return false;
    const chosen = constant < 0 ? opcode ^ (Binary.Add ^ Binary.Subtract) : opcode;
    this.operate((Immediate.Arithmetic + chosen - Binary.Add) | (field << 10), wide, to, from);
    return true;
  }

  /** Likewise for And, Or, Xor and AndSettingFlags. */
  tryLogical(opcode: Binary, wide: boolean, to: RegisterId, from: RegisterId, low: number, high: number): boolean {
    const field = logicalImmediate(low, wide ? high : low);
    if (field === noEncoding) return false;
    this.operate((Immediate.Logical + opcode - Binary.And) | (field << 10), wide, to, from);
    return true;
  }

  /** Either register may be the stack pointer, which must only ever move once. */
  addConstant(to: RegisterId, from: RegisterId, constant: number): void {
    if ((constant === 0 && to === from) || this.tryArithmetic(Binary.Add, true, to, from, constant)) return;
    if (Math.abs(constant) < 1 << 24 && to !== Register.SP) {
      this.tryArithmetic(Binary.Add, true, to, from, constant - (constant % 4096));
      this.tryArithmetic(Binary.Add, true, to, to, constant % 4096);
      return;
    }
    const holder = from === Register.Far ? Register.Scratch : Register.Far;
    this.loadConstant(holder, constant, constant >> 31);
    this.operate(Binary.Add | Modifier.WholeWord, true, to, from, holder);
  }

  loadConstant(to: RegisterId, low: number, high: number): void {
    const wide = high !== 0;
    const halves = wide ? [low & 0xffff, low >>> 16, high & 0xffff, high >>> 16] : [low & 0xffff, low >>> 16];
    let [zeros, ones] = [0, 0];
    for (const half of halves) {
      if (half === 0) zeros++;
      else if (half === 0xffff) ones++;
    }
    if (Math.max(zeros, ones) < halves.length - 1 && this.tryLogical(Binary.Or, wide, to, Register.Zero, low, high))
      return;
    const filler = ones > zeros ? 0xffff : 0;
    let isFirst = true;
    for (let index = halves.length - 1; index >= 0; index--) {
      if (halves[index] === filler && !(isFirst && index === 0)) continue;
      const opcode = !isFirst ? Immediate.MoveKeeping : filler === 0 ? Immediate.MoveZeroing : Immediate.MoveInverted;
      this.operate(opcode | (index << 21) | ((isFirst ? halves[index] ^ filler : halves[index]) << 5), wide, to, 0);
      isFirst = false;
    }
  }

  loadBigConstant(to: RegisterId, constant: bigint): void {
    this.loadConstant(to, Number(BigInt.asIntN(32, constant)), Number(BigInt.asIntN(32, constant >> 32n)));
  }

  /** Copies 64 bits between registers of either bank. */
  move(to: RegisterId, from: RegisterId): void {
    if (to === from) return;
    if (!isFloatRegister(to) && !isFloatRegister(from)) this.operate(Binary.Or, true, to, Register.Zero, from);
    else if (isFloatRegister(to) && isFloatRegister(from)) this.operateOnFloats(Float.Move, ValueType.F64, to, from);
    else this.operate((isFloatRegister(to) ? Float.BitsFromInteger : Float.BitsToInteger) | (1 << 22), true, to, from);
  }

  /** Takes bits `first` to `last` to the bottom. If `first` is past `last`, it shifts left. */
  field(isSigned: boolean, wide: boolean, to: RegisterId, from: RegisterId, first: number, last: number): void {
    const opcode = isSigned ? Immediate.SignedField : Immediate.UnsignedField;
    this.operate(opcode | (Number(wide) << 22) | (last << 10), wide, to, from, 0);
    this.bytes[this.length - 2] |= first;
  }

  /** To 64 bits. */
  extend(isSigned: boolean, type: ValueType, to: RegisterId, from: RegisterId): void {
    if (isWide(type)) this.move(to, from);
    else this.field(isSigned, true, to, from, 0, 8 * byteWidth(type) - 1);
  }

  setIf(flags: Flags, to: RegisterId): void {
    this.operate(Binary.SelectOrIncrement | ((flags ^ 1) << 12), false, to, Register.Zero, Register.Zero);
  }

  /** Narrow integers are zero-extended. `far` holds an offset that does not fit. */
  access(
    isLoad: boolean,
    unit: Unit,
    register: RegisterId,
    base: RegisterId,
    offset: number,
    far = Register.Far,
  ): void {
    const scale = unit & 7;
    const bits = accessBits(isLoad, unit);
    if (unit === Unit.Word && this.joinLast(isLoad, register, base, offset)) return;
    if ((offset & ((1 << scale) - 1)) === 0 && offset >>> (scale + 12) === 0)
      this.operate(bits | (1 << 24) | ((offset >> scale) << 10), false, register, base);
    else if (offset >= -256 && offset < 256) this.operate(bits | ((offset & 0x1ff) << 12), false, register, base);
    else {
      this.loadConstant(far, offset, offset >> 31);
      this.accessIndexed(isLoad, unit, register, base, far, false);
      return;
    }
    const { last } = this;
    last.end = unit === Unit.Word ? this.length : -1;
    last.marks = this.pieces.marks.length;
    last.isLoad = isLoad;
    last.register = register;
    last.base = base;
    last.offset = offset;
  }

  /** Makes a pair of the last access and this one, if nothing lies between them, not even a change of line. */
  private joinLast(isLoad: boolean, register: RegisterId, base: RegisterId, offset: number): boolean {
    const { last } = this;
    const isNext = last.end === this.length && last.marks === this.pieces.marks.length;
    if (!isNext || last.isLoad !== isLoad || last.base !== base || Math.abs(offset - last.offset) !== 8) return false;
    const lower = Math.min(offset, last.offset);
    if ((lower & 7) !== 0 || lower < -512 || lower >= 512) return false;
    if (isLoad && (last.register === base || last.register === register)) return false;
    const [first, second] = offset === lower ? [register, last.register] : [last.register, register];
    this.length -= 4;
    last.end = -1;
    this.accessPair(isLoad, Unit.Word, first, second, base, lower);
    return true;
  }

  accessIndexed(
    isLoad: boolean,
    unit: Unit,
    register: RegisterId,
    base: RegisterId,
    index: RegisterId,
    isScaled: boolean,
  ): void {
    this.operate(accessBits(isLoad, unit) | 0x00206800 | (Number(isScaled) << 12), false, register, base, index);
  }

  /** Of two words or two vectors. */
  accessPair(
    isLoad: boolean,
    unit: Unit,
    first: RegisterId,
    second: RegisterId,
    base: RegisterId,
    offset: number,
    indexing = Indexing.None,
  ): void {
    const opcode = (unit === Unit.Word ? 0xa8000000 : 0xac000000) | (indexing << 23) | (Number(isLoad) << 22);
    this.operate(opcode | (((offset >> (unit & 7)) & 0x7f) << 15) | ((second & 31) << 10), false, first, base);
  }

  /** Stores a word below the stack pointer, and moves that to it. */
  push(register: RegisterId, size: number): void {
    this.operate(accessBits(false, Unit.Word) | ((-size & 0x1ff) << 12) | (3 << 10), false, register, Register.SP);
  }

  /** `other` is the source of an update, or the status of an exclusive store. */
  atomic(opcode: Atomic, type: ValueType, register: RegisterId, base: RegisterId, other: RegisterId = 0): void {
    this.operate(opcode | (unitOf(type) << 30), false, register, base, other);
  }

  loadAddress(to: RegisterId, symbol: LinkSymbol, offset: number): void {
    this.page(Relocation.PageAndAdd, to, symbol, offset);
    this.tryArithmetic(Binary.Add, true, to, to, 0);
  }

  /** The address must be a multiple of the unit, which is of one, four or eight bytes. */
  accessSymbol(
    isLoad: boolean,
    unit: Unit,
    register: RegisterId,
    symbol: LinkSymbol,
    offset: number,
    page = Register.Scratch,
  ): void {
    const size = unit & 7;
    const type =
      size === 0 ? Relocation.PageAndAccess8 : size === 2 ? Relocation.PageAndAccess32 : Relocation.PageAndAccess64;
    this.page(type, page, symbol, offset);
    this.operate(accessBits(isLoad, unit) | (1 << 24), false, register, page);
  }

  private page(type: Relocation, to: RegisterId, symbol: LinkSymbol, offset: number): void {
    this.pieces.relocate(this.length, type, symbol, offset);
    this.word(Word.Page | to);
  }

  call(callee: LinkSymbol): void {
    this.pieces.relocate(this.length, Relocation.Branch, callee, 0);
    this.word(Word.Call);
  }

  /** A jump over a few instructions of this piece, to where `land` is then called. `jump` lacks only its distance. */
  skip(jump: number): number {
    this.word(jump);
    return this.length - 4;
  }

  land(skip: number): void {
    const jump = new DataView(this.bytes.buffer).getInt32(skip, true);
    putInt32(this.bytes, skip, withDistance(jump, this.length - skip));
    this.last.end = -1;
  }

  /** A jump back over a few instructions of this piece. */
  repeat(jump: number, start: number): void {
    this.word(withDistance(jump, start - this.length));
  }
}

/** `distance` counts from the jump itself. */
export function withDistance(jump: number, distance: number): number {
  return jump === Word.Jump ? jump | ((distance >> 2) & 0x3ffffff) : jump | (((distance >> 2) & 0x7ffff) << 5);
}
