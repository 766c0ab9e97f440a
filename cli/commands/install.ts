// `simmer install`.

import { installPackages } from "../../driver/build.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { parseFlags } from "../../host/flags.ts";
import { building, exitCodeOf, plainTerminal, withVersions } from "./build-setup.ts";

export function install(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(buildFlags, words);
  return withVersions(invocation, flags, operands, (inModule, patterns) => {
    const request = { flags, listWords: ["--", ...patterns], trimByDefault: true, newTerminal: plainTerminal };
    return building(inModule, request, async (build) => exitCodeOf(await installPackages(build)));
  });
}
