// The processor's registers, and the roles that Go's internal ABI gives them.

import { firstFloatRegister, noRegister, type RegisterFile } from "../codegen/registers.ts";

/** Each is a `RegisterId`, whose low five bits are the hardware's number. */
export const enum Register {
  R0 = 0,
  R1 = 1,
  /** `morestack` takes the caller's return address here. */
  R3 = 3,
  /** These two hold operands that are in no register. A call may change them on its way. */
  Scratch = 16,
  SecondScratch = 17,
  /** Holds an offset that is too large for its instruction. The write barrier returns its buffer here. */
  Far = 25,
  Context = 26,
  Goroutine = 28,
  FramePointer = 29,
  Link = 30,
  /** The number 31 means one or the other, by the instruction. */
  Zero = 31,
  SP = Zero,
  FloatScratch = 62,
  SecondFloatScratch = 63,
}

function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

const firstVectorDwarfNumber = 64;

// R18 is the system's, and a preemption changes R27.
export const registerFile: RegisterFile = {
  allocatable: [0xffff | (0x3f << 19) | (1 << Register.Context), 0x3fffffff],
  contested: [0b111, 0],
  integerArguments: range(Register.R0, 16),
  floatArguments: range(firstFloatRegister, 16),
  scratch: Register.Scratch,
  scratchStandIn: noRegister,
  shiftCount: noRegister,
  dwarfNumber: (register) => (register < firstFloatRegister ? register : firstVectorDwarfNumber + (register & 31)),
};
