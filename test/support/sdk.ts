// The SDK that the tests run with, which GOTOOLCHAIN can choose.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { releases } from "../../compiler/sdk/release.ts";

export const [goRoot, goVersion] = execFileSync("go", ["env", "GOROOT", "GOVERSION"], { encoding: "utf8" }).split("\n");
/** 26 for Go 1.26. */
export const sdkVersion = Number(goVersion.split(".")[1]);
export const release = releases.find(({ minorVersion }) => minorVersion === sdkVersion);

/** An SDK that GOTOOLCHAIN has fetched has no `test` folder, so it runs that of the installed one. */
export function sdkTestFolder(): string {
  if (existsSync(join(goRoot, "test"))) return join(goRoot, "test");
  const env = { ...process.env, GOTOOLCHAIN: "local" };
  return join(execFileSync("go", ["env", "GOROOT"], { encoding: "utf8", env }).trim(), "test");
}
