// `simmer install`.

import { installPackages } from "../../driver/build.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { parseFlags } from "../../host/flags.ts";
import { building, exitCodeOf, plainTerminal, refuseVersions } from "./build-setup.ts";

export function install(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(buildFlags, words);
  refuseVersions("install", operands);
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, newTerminal: plainTerminal };
  return building(invocation, request, async (build) => exitCodeOf(await installPackages(build)));
}
