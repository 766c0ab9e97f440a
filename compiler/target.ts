// The processors that Simmer compiles for. Nothing else in the compiler imports a processor's folder.

import { architecture } from "./amd64/architecture.ts";
import { Amd64Machine } from "./amd64/machine.ts";
import type { Machine } from "./codegen/machine.ts";
import type { Architecture } from "./lower/architecture.ts";

export interface Target {
  readonly architecture: Architecture;
  /** One serves all of a thread's compilations. */
  readonly machine: Machine;
}

export const amd64: Target = { architecture, machine: new Amd64Machine() };
