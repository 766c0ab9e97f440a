// The processor's registers, and the roles that Go's internal ABI gives them.

import { bitOf, type RegisterFile, type RegisterId } from "../codegen/registers.ts";

/** Each is a `RegisterId`, whose low four bits are the hardware's number. */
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
  X0 = 32,
  X15 = 47,

  Context = DX,
  /** The write barrier returns its buffer here. */
  Scratch = R11,
  Goroutine = R14,
  Zero = X15,
}

function maskOf(registers: readonly RegisterId[]): number {
  return registers.reduce((mask, register) => mask | bitOf(register), 0);
}

const vectors = Array.from({ length: Register.X15 - Register.X0 }, (_, index) => Register.X0 + index);
const reserved = [Register.SP, Register.BP, Register.Scratch, Register.Goroutine];
/** DWARF's numbers for the first eight general registers. The other eight keep theirs. */
const lowDwarfNumbers = [0, 2, 1, 3, 7, 6, 4, 5];
const firstVectorDwarfNumber = 17;

export const registerFile: RegisterFile = {
  allocatable: [0xffff & ~maskOf(reserved), maskOf(vectors)],
  contested: [maskOf([Register.AX, Register.BX, Register.CX]), 0],
  integerArguments: [
    Register.AX,
    Register.BX,
    Register.CX,
    Register.DI,
    Register.SI,
    Register.R8,
    Register.R9,
    Register.R10,
    Register.R11,
  ],
  floatArguments: vectors,
  scratch: Register.Scratch,
  scratchStandIn: Register.R12,
  shiftCount: Register.CX,
  dwarfNumber(register) {
    if (register >= Register.X0) return firstVectorDwarfNumber + register - Register.X0;
    return register < Register.R8 ? lowDwarfNumbers[register] : register;
  },
};
