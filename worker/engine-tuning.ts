// Tunes V8's optimiser for a compiler, which has a thousand warm functions and few hot ones. With the defaults,
// optimising them takes a large share of a build's processor time, which the compiling threads need.

import { cachedDataVersionTag, setFlagsFromString } from "node:v8";

let isTuned = false;

/** Call it as late as possible: a thread that starts afterwards cannot use Node's own precompiled code. */
export function tuneEngine(): void {
  if (isTuned) return;
  isTuned = true;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
  // Later releases of V8 do not have this flag, and complain of it.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=400000");
}

/** Names V8's version and its flags as they are now. */
export function engineVariant(): string {
  return `-${cachedDataVersionTag()}`;
}
