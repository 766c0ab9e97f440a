// The processors that Simmer compiles for. Nothing else in the compiler imports a processor's folder.

import { architecture as amd64Architecture } from "./amd64/architecture.ts";
import { Amd64Machine } from "./amd64/machine.ts";
import { architecture as arm64Architecture } from "./arm64/architecture.ts";
import { Arm64Machine } from "./arm64/machine.ts";
import type { Machine } from "./codegen/machine.ts";
import type { Architecture } from "./lower/architecture.ts";
import type { Processor } from "./sdk/platform.ts";

export interface Target {
  readonly architecture: Architecture;
  /** It holds on to the symbols of the last function, so each compilation has its own. */
  readonly machine: Machine;
}

const makers: Record<Processor, () => Target> = {
  amd64: () => ({ architecture: amd64Architecture, machine: new Amd64Machine() }),
  arm64: () => ({ architecture: arm64Architecture, machine: new Arm64Machine() }),
};

export function targetFor(processor: Processor): Target {
  return makers[processor]();
}
