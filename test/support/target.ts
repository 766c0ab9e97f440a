// The processor that a suite compiles for. `GOARCH=arm64` runs it for that one, under qemu.

import { delimiter, join } from "node:path";
import type { Processor } from "../../compiler/sdk/platform.ts";

export const processor = (process.env.GOARCH || "amd64") as Processor;

export const emulator = join(import.meta.dirname, "bin/go_linux_arm64_exec");

/** What builds and runs programs for arm64. */
export const arm64Environment = {
  GOARCH: "arm64",
  CGO_ENABLED: "1",
  CC: "aarch64-linux-gnu-gcc",
  PATH: [join(emulator, ".."), process.env.PATH].join(delimiter),
};

/** The words that come before the name of a program that was built. */
export const launcher = processor === "arm64" ? [emulator] : [];

if (processor === "arm64") Object.assign(process.env, arm64Environment);
