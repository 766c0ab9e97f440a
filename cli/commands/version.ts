// `simmer version`.

import { compilerIdentity } from "../../host/installation.ts";
import { ExitCode } from "../../host/user-error.ts";
import manifest from "../../package.json" with { type: "json" };
import { readSettings } from "../../toolchain/toolchain.ts";

export async function version(): Promise<number> {
  console.log(`simmer ${manifest.version} (${compilerIdentity().slice(0, 12)})\nnode ${process.version}`);
  const { GOVERSION, GOOS, GOARCH } = await readSettings({});
  console.log(`${GOVERSION} ${GOOS}/${GOARCH}`);
  return ExitCode.success;
}
