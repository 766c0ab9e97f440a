// `simmer stdlib`.

import { resolve } from "node:path";
import type { Invocation } from "../../driver/session/session.ts";
import { writeStandardFolder } from "../../driver/standard-folder.ts";
import { parseFlags, usageError } from "../../host/flags.ts";
import { building, exitCodeOf, plainTerminal } from "./build-setup.ts";

export function stdlib(words: string[], invocation: Invocation): Promise<number> {
  const [name, ...patterns] = parseFlags({}, words).operands;
  if (name === undefined) throw usageError("usage: simmer stdlib FOLDER [PACKAGES]");
  const listWords = ["--", ...(patterns.length > 0 ? patterns : ["std"])];
  const request = { flags: {}, listWords, trimByDefault: true, isOwnCommand: true, newTerminal: plainTerminal };
  const folder = resolve(invocation.caller.folder, name);
  return building(invocation, request, async (build) => exitCodeOf(await writeStandardFolder(build, folder)));
}
