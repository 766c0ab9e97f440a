// `simmer build`.

import { buildPackages } from "../../driver/build.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { type FlagTable, parseFlags } from "../../host/flags.ts";
import { UserError } from "../../host/user-error.ts";
import { building, exitCodeOf, plainTerminal } from "./build-setup.ts";

export const outputFlags = {
  o: { kind: "text", help: "the file to write, or a folder for several programs" },
  ...buildFlags,
  json: { kind: "switch", help: "" },
} as const satisfies FlagTable;

export function build(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(outputFlags, words);
  if (flags.json) throw new UserError("-json is not supported by build: -report writes what was compiled as JSON");
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, newTerminal: plainTerminal };
  const withDefaults = (goflags: string): typeof flags => withGoflags(outputFlags, flags, goflags);
  return building(invocation, { ...request, withDefaults }, async (build, _terminal, { o }) =>
    exitCodeOf(await buildPackages(build, o || undefined)),
  );
}
