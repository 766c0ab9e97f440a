// Each file `PASS.ir` holds cases: `=== title`, a function, `---`, and that function after the one pass.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { selectInstructions } from "../../compiler/amd64/select.ts";
import { printFunction } from "../../compiler/ir/printer.ts";
import { removeDeadCode } from "../../compiler/opt/dead-code.ts";
import { passes } from "../../compiler/opt/passes.ts";
import { parseIr } from "./parse-ir.ts";

/** Values keep their names, and those that a pass has made are `new1`, `new2` and so on. */
function print({ ir, flow, names }: ReturnType<typeof parseIr>): string {
  let made = 0;
  return printFunction(ir, flow)
    .replace(/ +; \d+$/gm, "")
    .replace(/\bv(\d+)\b/g, (_, number) => {
      if (!names.has(Number(number))) names.set(Number(number), `new${++made}`);
      return names.get(Number(number)) as string;
    })
    .trim();
}

const all = [...passes, { name: "dead-code", run: removeDeadCode }, { name: "select-amd64", run: selectInstructions }];
for (const { name, run } of all) {
  const cases = readFileSync(join(import.meta.dirname, `${name}.ir`), "utf8").split(/^=== /m);
  for (const text of cases.slice(1)) {
    const title = text.slice(0, text.indexOf("\n"));
    const [input, expected] = text
      .slice(title.length)
      .split(/^---$/m)
      .map((part) => part.trim());
    test(`${name}: ${title}`, (t) => {
      const parsed = parseIr(input);
      t.is(print(parsed), input, "the input is read as it is written");
      run(parsed.ir, parsed.flow);
      t.is(print(parsed), expected === "unchanged" ? input : expected);
    });
  }
}
