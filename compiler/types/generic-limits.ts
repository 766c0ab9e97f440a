// Bounds what generic code may expand to. Twenty short declarations can ask for 2^20 instances, or for a name as long.

import type { Entity } from "./entities.ts";

const mostInstances = 200_000;
const longestTypeArguments = 1 << 20;

export class LimitExceeded extends Error {}

/** Types belong to no compilation that could count them, but a thread runs only one at a time. */
let counts: { functions: number; types: number } | null = null;

/** Runs one compilation. */
export function withinGenericLimits<Result>(work: () => Result): Result {
  counts = { functions: 0, types: 0 };
  try {
    return work();
  } finally {
    counts = null;
  }
}

function nameOf({ pkg, name }: Entity): string {
  return pkg === null ? name : `${pkg.path}.${name}`;
}

export function countInstance(kind: "functions" | "types", generic: Entity): void {
  if (counts === null || ++counts[kind] <= mostInstances) return;
  throw new LimitExceeded(
    `it needs more than ${mostInstances} instances of generic ${kind}, among them ${nameOf(generic)}`,
  );
}

export function checkTypeArgumentsLength(length: number, generic: Entity): void {
  if (length <= longestTypeArguments) return;
  throw new LimitExceeded(
    `the type arguments of an instance of ${nameOf(generic)} take more than ${longestTypeArguments} bytes to spell`,
  );
}
