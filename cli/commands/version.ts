// `simmer version`.

import { usageError } from "../../host/flags.ts";
import { compilerIdentity } from "../../host/installation.ts";
import { ExitCode } from "../../host/user-error.ts";
import manifest from "../../package.json" with { type: "json" };
import { findToolchain } from "../../toolchain/toolchain.ts";

export async function version(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("version takes no arguments");
  console.log(`simmer ${manifest.version} (${compilerIdentity().slice(0, 12)})\nnode ${process.version}`);
  const { GOVERSION, GOOS, GOARCH } = await findToolchain();
  console.log(`${GOVERSION} ${GOOS}/${GOARCH}`);
  return ExitCode.success;
}
