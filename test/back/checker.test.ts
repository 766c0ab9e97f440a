import test from "ava";
import { Assembler } from "../../compiler/amd64/assembler.ts";
import { Flags } from "../../compiler/amd64/opcodes.ts";
import { Register } from "../../compiler/amd64/registers.ts";
import { AllocationChecker } from "../../compiler/codegen/checker.ts";
import { noPiece } from "../../compiler/codegen/pieces.ts";
import { firstSpill } from "../../compiler/codegen/registers.ts";

/** Value 7 is born in AX and read there after a call that only one path makes. */
function checkDiamond(reloads) {
  const assembler = new Assembler();
  const checker = new AllocationChecker(assembler);
  assembler.reset(3);
  assembler.open(0);
  checker.define(Register.AX, 7);
  assembler.close(1, Flags.Equal, 2);
  assembler.open(1);
  checker.move(firstSpill, Register.AX);
  checker.call();
  if (reloads) checker.move(Register.AX, firstSpill);
  assembler.close(2);
  assembler.open(2);
  checker.use(Register.AX, 7);
  assembler.close(noPiece);
  checker.check([0]);
}

test("the register checker finds a value that one path loses", (t) => {
  t.notThrows(() => checkDiamond(true));
  t.throws(() => checkDiamond(false), { message: "register allocation is wrong: v7 is not in location 0" });
});
