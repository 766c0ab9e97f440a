// Registers and spill slots, for any processor. Each bank has room for 32 registers, so a mask of one fits an integer.

import { isFloat, type ValueType } from "../ir/model.ts";

export const enum Bank {
  Integer,
  Float,
}

/** An integer register's number, or `firstFloatRegister` plus that of a float register. */
export type RegisterId = number;
export const noRegister: RegisterId = -1;
export const firstFloatRegister: RegisterId = 32;

/** A register, or `firstSpill` plus the index of a spill slot. */
export type Location = number;
export const firstSpill: Location = 64;

export function bankOf(register: RegisterId): Bank {
  return register >> 5;
}

export function isFloatRegister(location: Location): boolean {
  return location >= firstFloatRegister && location < firstSpill;
}

/** The register's bit in a mask of its bank. */
export function bitOf(register: RegisterId): number {
  return 1 << (register & 31);
}

export function lowestRegister(bank: Bank, mask: number): RegisterId {
  return (bank << 5) + 31 - Math.clz32(mask & -mask);
}

export function countRegisters(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** A processor's registers, and the roles that Go's internal ABI gives them. */
export interface RegisterFile {
  /** Masks, by bank. */
  readonly allocatable: readonly number[];
  /** Those that calls and some instructions want, so other values take them last. */
  readonly contested: readonly number[];
  readonly integerArguments: readonly RegisterId[];
  readonly floatArguments: readonly RegisterId[];
  /** Never allocated, so any short sequence may use it. */
  readonly scratch: RegisterId;
  /** If an argument travels in the scratch register, it waits here on either side of a call. */
  readonly scratchStandIn: RegisterId;
  /** Where a shift needs its count, or `noRegister`. */
  readonly shiftCount: RegisterId;
  dwarfNumber(register: RegisterId): number;
}

/** Fills `registers` with the register of each argument or result in turn. */
export function assignRegisters(file: RegisterFile, types: readonly ValueType[], registers: Int32Array): void {
  const { integerArguments, floatArguments } = file;
  let integers = 0;
  let floats = 0;
  for (let index = 0; index < types.length; index++) {
    registers[index] = isFloat(types[index]) ? floatArguments[floats++] : integerArguments[integers++];
  }
  if (integers > integerArguments.length || floats > floatArguments.length) {
    throw new Error("a signature needs more registers than the ABI has");
  }
}

export function withStandIn(file: RegisterFile, register: RegisterId): RegisterId {
  return register === file.scratch ? file.scratchStandIn : register;
}
