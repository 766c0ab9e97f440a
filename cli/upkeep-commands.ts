// `simmer explain`, `clean`, `shutdown` and `version`.

import { lastExplanation } from "../driver/explanation.ts";
import manifest from "../package.json" with { type: "json" };
import { parseFlags, usageError } from "../worker/flags.ts";
import { compilerIdentity } from "../worker/installation.ts";
import { Store } from "../worker/store.ts";
import { emptyStore } from "../worker/store-upkeep.ts";
import { findToolchain } from "../worker/toolchain.ts";
import { ExitCode, UserError } from "../worker/user-error.ts";
import { stopServer } from "./server-link.ts";

export function explain(words: string[]): number {
  const { flags, operands } = parseFlags({ C: { kind: "text", help: "" } } as const, words);
  if (operands.length > 0) throw usageError("explain takes no arguments");
  if (flags.C !== undefined) process.chdir(flags.C);
  const lines = lastExplanation(new Store(), process.cwd());
  if (lines === undefined) throw new UserError("nothing has been built with this cache yet");
  console.log(lines.join("\n"));
  return ExitCode.success;
}

export async function clean(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("clean takes no arguments");
  await stopServer();
  emptyStore();
  return ExitCode.success;
}

export async function shutdown(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("shutdown takes no arguments");
  await stopServer();
  return ExitCode.success;
}

export async function version(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("version takes no arguments");
  console.log(`simmer ${manifest.version} (${compilerIdentity().slice(0, 12)})\nnode ${process.version}`);
  const { GOVERSION, GOOS, GOARCH } = await findToolchain();
  console.log(`${GOVERSION} ${GOOS}/${GOARCH}`);
  return ExitCode.success;
}
