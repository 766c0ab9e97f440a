// `-shard I/N`: splits the packages of one `simmer test` command over several machines.

import { usageError } from "../../host/flags.ts";

export interface Shard {
  /** From 1 to `count`. */
  readonly number: number;
  readonly count: number;
}

export function parseShard(text = "1/1"): Shard {
  const [, number = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
  if (number < 1 || number > count) {
    throw usageError(`invalid value ${JSON.stringify(text)} for flag -shard: expected I/N, with I from 1 to N`);
  }
  return { number, count };
}

/**
 * Deals the packages out by import path, so that machines agree whatever their folders and command lines.
 * Those with tests are dealt first, which gives each shard the same number of them.
 */
export function inShard<Suite extends { readonly tested: { readonly path: string }; readonly main: unknown }>(
  suites: readonly Suite[],
  { number, count }: Shard,
): Suite[] {
  const rank = ({ tested, main }: Suite): string => `${main ? 0 : 1}${tested.path}`;
  const dealt = suites.toSorted((left, right) => (rank(left) < rank(right) ? -1 : 1));
  const own = new Set(dealt.filter((_, index) => index % count === number - 1));
  return suites.filter((suite) => own.has(suite));
}
