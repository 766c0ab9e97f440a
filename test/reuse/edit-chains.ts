// Chains of generated edits, each of which must give the cold build's bytes or its errors.

import { CheckingBuilder, type Mode, type SourcePackage } from "./builder.ts";
import { GeneratedProgram } from "./generated-program.ts";
import { standardInterfaces } from "./standard.ts";
import { standardPackages } from "./templates.ts";

/** By seed, in turn. */
const modes: [flags: string, mode: Mode][] = [
  ["no flags", {}],
  ["-O", { inlining: "crossPackage" }],
  ["no flags", {}],
  ["-O", { inlining: "crossPackage" }],
  ["no flags", {}],
  ["-O", { inlining: "crossPackage" }],
  ["-N", { isUnoptimized: true }],
  ["-O -stripped", { inlining: "crossPackage", isStripped: true }],
];

export class ChainFailure extends Error {
  constructor(
    message: string,
    /** The program before the edit, and after it. */
    readonly states: readonly (readonly SourcePackage[])[],
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

/** Makes `length` edits that compile. Others are undone again, and counted as `invalid`. */
export async function runChain(seed: number, length: number) {
  const [flags, mode] = modes[seed % modes.length];
  const builder = new CheckingBuilder(mode, await standardInterfaces(standardPackages));
  const program = new GeneratedProgram(seed);
  let [edits, invalid] = [0, 0];
  let before: SourcePackage[] = [];
  const compiles = (packages: SourcePackage[]): boolean => {
    try {
      const errors = builder.build(packages);
      if (errors.length === 0) before = packages;
      else if (++invalid > 50 + length) throw new Error(`too few programs are valid: ${errors[0]}`);
      return errors.length === 0;
    } catch (cause) {
      const message = `seed ${seed} (${flags}), edit ${edits + 1}: ${(cause as Error).message}`;
      throw new ChainFailure(message, [before, packages], cause);
    }
  };
  while (!compiles(program.packages())) program.restart();
  while (edits < length) {
    program.edit();
    const packages = program.packages();
    if (JSON.stringify(packages) === JSON.stringify(before)) continue;
    if (compiles(packages)) edits++;
    else {
      program.undo();
      program.packages();
    }
  }
  return { edits, invalid, ...builder.counts };
}
