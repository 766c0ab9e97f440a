// The processor's registers, and the roles that Go's internal ABI gives them.

import { isFloat, type ValueType } from "../ir/model.ts";

/** The hardware number of a general register, or 16 plus that of a vector register. */
export const enum Register {
  None = -1,
  AX,
  CX,
  DX,
  BX,
  SP,
  BP,
  SI,
  DI,
  R8,
  R9,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
  X0,
  X15 = 31,
  Count = 32,

  Context = DX,
  /** Never allocated, so any short sequence may use it. The write barrier returns its buffer here. */
  Scratch = R11,
  Goroutine = R14,
  Zero = X15,
}

export const integerArgumentRegisters = 9;
export const floatArgumentRegisters = 15;

export const integerArgumentOrder: readonly Register[] = [
  Register.AX,
  Register.BX,
  Register.CX,
  Register.DI,
  Register.SI,
  Register.R8,
  Register.R9,
  Register.R10,
  Register.R11,
];

/** The ninth integer argument travels in the scratch register, and waits here on either side of a call. */
export const scratchStandIn = Register.R12;

/** Sets of registers, one bit each. */
export const enum RegisterSet {
  /** All but SP, BP, the scratch register and the goroutine. */
  Integers = 0xb7cf,
  Floats = 0x7fff0000,
}

export function lowestRegister(set: number): Register {
  return 31 - Math.clz32(set & -set);
}

/** A register, or `firstSpill` plus the index of a spill slot. */
export type Location = number;
export const firstSpill: Location = Register.Count;

export function isVector(location: Location): boolean {
  return location >= Register.X0 && location < firstSpill;
}

/** Fills `registers` with the register of each argument or result in turn. */
export function assignRegisters(types: readonly ValueType[], registers: Int32Array): void {
  let integers = 0;
  let floats = 0;
  for (let index = 0; index < types.length; index++) {
    registers[index] = isFloat(types[index]) ? Register.X0 + floats++ : integerArgumentOrder[integers++];
  }
  if (integers > integerArgumentRegisters || floats > floatArgumentRegisters) {
    throw new Error("a signature needs more registers than the ABI has");
  }
}

export function withStandIn(register: Register): Register {
  return register === Register.Scratch ? scratchStandIn : register;
}
