// A seed's program has two parts: one computes with values of many types, and one is about the order of evaluation.
// Several programs share their packages, since linking takes longer than compiling one.

import { library } from "./order/library.ts";
import { declareWorld, generateOrderProgram, type OrderProgram } from "./order/program.ts";
import { type Statement, text } from "./statement.ts";
import { generateValueProgram, valueSource } from "./values/program.ts";

export interface Program extends OrderProgram {
  seed: number;
  name: string;
  values: Statement;
}

export function generateProgram(seed: number): Program {
  const name = `P${seed}`;
  return { seed, name, values: generateValueProgram(seed, name), ...generateOrderProgram(seed, name) };
}

export const modulePath = "generated";

/** The source of each package, by its name, after those that it imports. All have the first one's element type. */
export function packagesOf(programs: Program[]): Map<string, string> {
  const header = (name: string, ...imports: string[]) =>
    `package ${name}\nimport ("slices"; "unsafe"; . "${modulePath}/world"; ${imports})\n` +
    "var _, _, _ = slices.Max[[]int], unsafe.Sizeof(0), Note\n";
  const part = (key: keyof OrderProgram) => programs.map((program) => text(program[key])).join("\n");
  const isGenericUsed = programs.some(({ generic }) => generic.length > 0);
  const calls = programs.map(({ name }) => `concrete.${name}()`);
  return new Map([
    ["world", library],
    ["generic", header("generic") + part("generic")],
    [
      "concrete",
      header("concrete", `${isGenericUsed ? "" : "_"} "${modulePath}/generic"`) +
        declareWorld(programs[0].seed) +
        part("concrete"),
    ],
    ["main", valueSource(programs, `import "${modulePath}/concrete"`, calls)],
  ]);
}
