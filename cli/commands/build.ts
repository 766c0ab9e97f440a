// `simmer build`.

import { buildPackages } from "../../driver/build.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { type FlagTable, parseFlags } from "../../host/flags.ts";
import type { Caller } from "../../host/process/caller.ts";
import type { Terminal } from "../terminal/terminal.ts";
import { TestTerminal } from "../terminal/test-terminal.ts";
import { building, exitCodeOf, plainTerminal } from "./build-setup.ts";

export const outputFlags = {
  o: { kind: "text", help: "the file to write, or a folder for several programs" },
  ...buildFlags,
  json: { kind: "switch", help: "print the compiler's output and failures as JSON events" },
} as const satisfies FlagTable;

export function build(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(outputFlags, words);
  const newTerminal = (caller: Caller, all: typeof flags): Terminal =>
    all.json ? new TestTerminal(caller, true) : plainTerminal(caller, all);
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, allowsLibrary: true, newTerminal };
  const withDefaults = (goflags: string): typeof flags => withGoflags(outputFlags, flags, goflags);
  return building(invocation, { ...request, withDefaults }, async (build, _terminal, { o }) =>
    exitCodeOf(await buildPackages(build, o || undefined)),
  );
}
