// The go command's flags that Simmer knows only in order to say what to do without them.

import type { FlagTable } from "../../host/flags.ts";
import { UserError } from "../../host/user-error.ts";

const useGo = "use the go command for such a build";
const off = { kind: "switch", help: "" } as const;
const text = { kind: "text", help: "" } as const;

export const refusedFlags = {
  race: { ...off, remedy: useGo },
  msan: { ...off, remedy: useGo },
  asan: { ...off, remedy: useGo },
  linkshared: { ...off, remedy: useGo },
  toolexec: { ...text, remedy: useGo },
  asmflags: { ...text, remedy: useGo },
  gccgoflags: { ...text, remedy: useGo },
  n: { ...off, remedy: "-x prints the commands as they run" },
  work: { ...off, remedy: "-report names each package's archive, and -x prints the commands" },
  pkgdir: { ...text, remedy: "set SIMMER_CACHE to keep compiled packages elsewhere" },
  installsuffix: { ...text, remedy: "leave it out, since the cache keeps builds with different flags apart" },
  "debug-actiongraph": { ...text, remedy: "use -report or -debug-trace" },
  "debug-runtime-trace": { ...text, remedy: "use -debug-trace" },
} as const satisfies Record<string, FlagTable[string] & { remedy: string }>;

export function refuseUnsupported(flags: Readonly<Record<string, unknown>>): void {
  for (const [name, { remedy }] of Object.entries(refusedFlags)) {
    if (flags[name]) throw new UserError(`-${name} is not supported: ${remedy}`);
  }
  for (const [name, ...supported] of [
    ["buildmode", "default", "exe"],
    ["compiler", "gc"],
  ]) {
    if (name in flags && !supported.includes(flags[name] as string))
      throw new UserError(`-${name}=${flags[name]} is not supported: ${useGo}`);
  }
}
