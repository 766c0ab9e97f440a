// The jumps between the pieces of a function. A piece's condition is `Flags`, or a test of a register for zero.

import { putInt32 } from "../base/byte-buffer.ts";
import type { JumpEncoding } from "../codegen/code-layout.ts";
import type { RegisterId } from "../codegen/registers.ts";
import { withDistance } from "./assembler.ts";
import { Word } from "./opcodes.ts";

const testsRegister = 1 << 8;
const size = 4;

export function ifZero(register: RegisterId, wide: boolean): number {
  return testsRegister | (register << 2) | (Number(wide) << 1);
}

/** The instruction, without its distance. */
export function jumpIf(condition: number): number {
  if (condition < testsRegister) return Word.JumpIf | condition;
  return Word.JumpIfZero | ((condition & 2) << 30) | ((condition & 1) << 24) | ((condition >> 2) & 31);
}

export const jumpEncoding: JumpEncoding = {
  conditional: {
    shortSize: size,
    longSize: 2 * size,
    shortReaches: (distance) => Math.abs(distance) < (1 << 20) - size,
    write(code, at, length, distance, condition) {
      if (length === size) putInt32(code, at, withDistance(jumpIf(condition), distance + size));
      else {
        putInt32(code, at, withDistance(jumpIf(condition ^ 1), length));
        putInt32(code, at + size, withDistance(Word.Jump, distance + size));
      }
    },
  },
  plain: {
    shortSize: size,
    // The layout needs a long form to give up with.
    longSize: 2 * size,
    shortReaches: () => true,
    write(code, at, length, distance) {
      if (Math.abs(distance) >= 1 << 27) throw new Error("the function has more than 128 MB of code");
      putInt32(code, at, withDistance(Word.Jump, distance + length));
    },
  },
  callMarkSize: size,
  fillWithTraps(code, start) {
    code.fill(Word.Trap, start);
  },
};
