// The limits that the environment sets on the cache and the server.

import { usableMemory } from "../../host/memory.ts";
import type { Environment } from "../../host/process/process.ts";
import { isOn } from "../../host/switches.ts";
import { UserError } from "../../host/user-error.ts";

export interface Limits {
  readonly cacheBytes: number;
  readonly serverBytes: number;
  readonly idleSeconds: number;
  /** Whether the server may compile between commands. */
  readonly precompiles: boolean;
}

const gibibyte = 2 ** 30;
/** Node's timers reach no further. */
const longestIdleSeconds = 24 * 24 * 3600;
const sizes = { example: "500M or 10G", units: { "": 1, k: 2 ** 10, m: 2 ** 20, g: gibibyte, t: 2 ** 40 } };
const times = { example: "90s or 2h", units: { "": 1, s: 1, m: 60, h: 3600 } };

function amountOf(
  environment: Environment,
  name: string,
  { example, units }: { example: string; units: Record<string, number> },
): number | undefined {
  const text = environment[name];
  if (!text) return undefined;
  const [, number, unit = "?"] = /^(\d+(?:\.\d+)?) ?(\w??)(?:i?b)?$/.exec(text.trim().toLowerCase()) ?? [];
  if (units[unit] === undefined) throw new UserError(`${name}=${text}: expected a value such as ${example}`);
  return Number(number) * units[unit];
}

export function limitsOf(environment: Environment): Limits {
  return {
    precompiles: isOn(environment, "SIMMER_PRECOMPILE"),
    cacheBytes: amountOf(environment, "SIMMER_CACHE_LIMIT", sizes) ?? 10 * gibibyte,
    serverBytes: amountOf(environment, "SIMMER_SERVER_MEMORY", sizes) ?? usableMemory() / 4,
    idleSeconds: Math.min(amountOf(environment, "SIMMER_SERVER_IDLE", times) ?? 1800, longestIdleSeconds),
  };
}
