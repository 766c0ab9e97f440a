// The go command's flags for builds that Simmer cannot do.

import type { FlagTable } from "../../host/flags.ts";
import { NeedsGoCommand } from "../../host/user-error.ts";

const off = { kind: "switch", help: "" } as const;
const text = { kind: "text", help: "" } as const;

export const refusedFlags = {
  msan: off,
  asan: off,
  linkshared: off,
  toolexec: text,
  gccgoflags: text,
  n: { ...off, remedy: "-x prints the commands as they run" },
  work: { ...off, remedy: "-report names each package's archive, and -x prints the commands" },
  pkgdir: { ...text, remedy: "set SIMMER_CACHE to keep compiled packages elsewhere" },
  "debug-actiongraph": { ...text, remedy: "use -report or -debug-trace" },
  "debug-runtime-trace": { ...text, remedy: "use -debug-trace" },
} as const satisfies Record<string, FlagTable[string] & { remedy?: string }>;

export function refuseUnsupported(flags: Readonly<Record<string, unknown>>): void {
  for (const [name, flag] of Object.entries(refusedFlags)) {
    if (flags[name]) throw new NeedsGoCommand(`-${name} is not supported`, "remedy" in flag ? flag.remedy : undefined);
  }
  if (flags.compiler !== undefined && flags.compiler !== "gc")
    throw new NeedsGoCommand(`-compiler=${flags.compiler} is not supported`);
}
