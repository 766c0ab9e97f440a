// Shares out the functions of a huge package. Its compilation, the leader, does all the rest. A helper checks only the
// declarations and the bodies that it needs, and hands over an object with the functions that it took.
// Since an object's order follows from its contents, the leader's output does not depend on who compiled what.

import type { Instance } from "../analysis/instance.ts";
import { lowerFunction } from "../lower/functions.ts";
import { type Unit, whileCompiling } from "../lower/unit.ts";
import { Restorer } from "../object/restorer.ts";
import { writeObject } from "../object/writer.ts";
import { declarationOf } from "../syntax/ast.ts";
import type { Named } from "../types/types.ts";
import type { CodeDependencies, FunctionCache } from "./function-cache.ts";

/** What a helper has compiled. */
export interface Part {
  readonly batches: readonly number[];
  readonly object: Uint8Array;
  readonly dependencies: CodeDependencies | null;
}

export interface Batches {
  /** The number of the next batch, which nobody else gets. It may lie past the last. */
  take(): number;
}

export interface Helpers extends Batches {
  /** Waits for the next part. Null once no helper is at work. */
  nextPart(): Part | null;
}

const batchSize = 8;
/** Writing a part takes about this share of the time that compiling it did, so a helper stops that much earlier. */
const writingShare = 1 / 8;

class Batched {
  readonly count: number;
  private readonly functions: readonly Instance[];

  constructor(
    private readonly unit: Unit,
    all: readonly Instance[],
  ) {
    this.functions = all.filter(({ func }) => declarationOf(func)?.hasBody);
    this.count = Math.ceil(this.functions.length / batchSize);
  }

  members(batch: number): Instance[] {
    return this.functions.slice(batch * batchSize, (batch + 1) * batchSize);
  }

  compile(batch: number): void {
    const { unit } = this;
    for (const instance of this.members(batch))
      whileCompiling(instance.name, () => lowerFunction(unit, instance, unit.functionSymbol(instance)));
  }
}

/** Null if there was nothing left to take, or there is an error, which the leader will then meet itself. */
export function compilePart(
  unit: Unit,
  functions: readonly Instance[],
  types: readonly Named[],
  source: Batches,
  functionCache: FunctionCache | null,
): Part | null {
  for (const type of types) unit.descriptors.reserve(type);
  const batched = new Batched(unit, functions);
  const batches: number[] = [];
  for (let batch = source.take(); batch < batched.count; batch = source.take()) {
    batched.compile(batch);
    batches.push(batch);
    if (batched.count - batch < writingShare * batches.length) break;
  }
  unit.drain();
  if (batches.length === 0 || unit.diagnostics.length > 0) return null;
  const roots = batches.flatMap((batch) => batched.members(batch).map((instance) => unit.functionSymbol(instance)));
  const dependencies = functionCache?.dependenciesOf(unit) ?? null;
  return { batches, object: writeObject(unit.symbols, [], roots), dependencies };
}

/** Gives all the functions their code, and makes all that has been asked for so far. */
export function compileWithHelpers(
  unit: Unit,
  functions: readonly Instance[],
  helpers: Helpers,
  functionCache: FunctionCache | null,
): void {
  const batched = new Batched(unit, functions);
  const missing = new Set(Array.from({ length: batched.count }, (_, batch) => batch));
  for (let batch = helpers.take(); batch < batched.count; batch = helpers.take()) {
    batched.compile(batch);
    missing.delete(batch);
  }
  unit.drain();
  const parts: Part[] = [];
  while (missing.size > 0) {
    const part = helpers.nextPart();
    if (part === null) break;
    parts.push(part);
    for (const batch of part.batches) missing.delete(batch);
  }
  // A helper has failed.
  for (const batch of missing) batched.compile(batch);
  unit.drain();
  // Only now is it known which shared symbols are still missing.
  for (const { batches, object, dependencies } of parts) {
    const restorer = new Restorer(object, unit.symbols, (text) => unit.stringData(text));
    for (const batch of batches)
      for (const instance of batched.members(batch)) restorer.restore(unit.functionSymbol(instance));
    if (dependencies !== null) functionCache?.addDependencies(unit, dependencies);
  }
}
