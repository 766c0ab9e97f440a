// What starts a program that was built.

import { accessSync, constants } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { splitQuoted } from "../host/flags.ts";
import type { Environment } from "../host/process/process.ts";
import { optionally } from "../host/user-error.ts";
import { hostPlatform, type Toolchain } from "./toolchain.ts";

/** The words of `-exec`, or else `go_GOOS_GOARCH_exec` from `PATH` for another machine's program, as for the go command. */
export function launcherFor(
  exec: string | undefined,
  { GOOS, GOARCH }: Toolchain,
  { PATH = "" }: Environment,
): string[] {
  if (exec) return splitQuoted(exec);
  const platform = `${GOOS}_${GOARCH}`;
  if (platform === hostPlatform) return [];
  const found = PATH.split(delimiter)
    .filter(isAbsolute)
    .map((folder) => join(folder, `go_${platform}_exec`))
    .find((file) => optionally(() => accessSync(file, constants.X_OK) ?? true));
  return found === undefined ? [] : [found];
}
