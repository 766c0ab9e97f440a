// The jumps between the pieces of a function.

import { putInt32 } from "../base/byte-buffer.ts";
import type { JumpEncoding } from "../codegen/code-layout.ts";
import { isByteSized } from "./assembler.ts";
import { Byte } from "./opcodes.ts";

const shortSize = 2;

export const jumpEncoding: JumpEncoding = {
  conditional: {
    shortSize,
    longSize: 6,
    shortReaches: isByteSized,
    write(code, at, size, distance, condition) {
      if (size === shortSize) {
        code[at] = Byte.ShortJumpIf + condition;
        code[at + 1] = distance;
      } else {
        code[at] = Byte.Escape;
        code[at + 1] = Byte.EscapedJumpIf + condition;
        putInt32(code, at + 2, distance);
      }
    },
  },
  plain: {
    shortSize,
    longSize: 5,
    shortReaches: isByteSized,
    write(code, at, size, distance) {
      code[at] = size === shortSize ? Byte.ShortJump : Byte.Jump;
      if (size === shortSize) code[at + 1] = distance;
      else putInt32(code, at + 1, distance);
    },
  },
  callMarkSize: 2,
  fillWithTraps(code, start) {
    code.fill(Byte.Trap, start);
  },
};
