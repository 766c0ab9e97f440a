// `simmer clean` and `simmer version`.

import { rmSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };
import { usageError } from "../worker/flags.ts";
import { compilerIdentity } from "../worker/installation.ts";
import { storeFolder } from "../worker/store.ts";
import { findToolchain } from "../worker/toolchain.ts";
import { ExitCode } from "../worker/user-error.ts";

export function clean(words: string[]): number {
  if (words.length > 0) throw usageError("clean takes no arguments");
  rmSync(storeFolder(), { recursive: true, force: true });
  return ExitCode.success;
}

export async function version(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("version takes no arguments");
  console.log(`simmer ${manifest.version} (${compilerIdentity().slice(0, 12)})\nnode ${process.version}`);
  const { GOVERSION, GOOS, GOARCH } = await findToolchain();
  console.log(`${GOVERSION} ${GOOS}/${GOARCH}`);
  return ExitCode.success;
}
