// Builds the native client beside the bundles. Where that fails, as without Go, commands use the client in Node.

import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { nativeClient } from "../cli/launcher.ts";

/** These would make it another kind of program, or have the go command download something. */
const settings = {
  CGO_ENABLED: "0",
  GO111MODULE: "off",
  GOAMD64: "v1",
  GOARCH: "",
  GOARM64: "v8.0",
  GOENV: "off",
  GOEXPERIMENT: "",
  GOFLAGS: "",
  GOOS: "",
  GOTOOLCHAIN: "local",
};

export function buildNativeClient(outdir: string): void {
  // It relies on /proc.
  if (process.platform !== "linux") return;
  const output = join(outdir, nativeClient);
  const { status, stderr, error } = spawnSync("go", ["build", "-trimpath", "-ldflags=-s", "-o", output, "."], {
    cwd: join(import.meta.dirname, "../cli/native"),
    env: { ...process.env, ...settings },
    encoding: "utf8",
  });
  if (status === 0) return;
  rmSync(output, { force: true });
  console.error(`The native client was not built, so each command will start Node:\n${error?.message ?? stderr}`);
}
