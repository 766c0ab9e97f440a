// Tunes V8's optimiser for a compiler, which has a thousand warm functions and few hot ones. With the defaults,
// optimising them takes a large share of a build's processor time, which the compiling threads need.

import { cachedDataVersionTag, setFlagsFromString } from "node:v8";

/** Other releases of V8 lack some of these, and would complain of them. */
const flagsOfNode20 = [
  "--interrupt-budget=400000",
  // Nearly every function will be warm, so it may as well leave the interpreter early.
  "--interrupt-budget-factor-for-feedback-allocation=1",
  // These passes cost more than they give.
  "--no-turbo-loop-peeling",
  "--no-turbo-store-elimination",
  "--no-turbo-move-optimization",
  // What lives long in a large package dies young in the next.
  "--no-allocation-site-pretenuring",
];

/** A thread that has run this many tasks will probably run many more, so optimising sooner then pays. */
const tasksOfLongLife = 40;
const isNode20 = process.versions.v8.startsWith("11.3.");
let tasks = 0;

/** Call it before each task, and no sooner: a thread that starts afterwards cannot use Node's own precompiled code. */
export function tuneEngine(): void {
  if (++tasks === 1) {
    setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
    if (isNode20) for (const flag of flagsOfNode20) setFlagsFromString(flag);
  } else if (tasks === tasksOfLongLife && isNode20) setFlagsFromString("--interrupt-budget=130000");
}

/** Names V8's version and its flags as they are now. */
export function engineVariant(): string {
  return `-${cachedDataVersionTag()}`;
}
