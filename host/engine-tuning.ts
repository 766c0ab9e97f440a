// Tunes V8's optimiser for a compiler, which has a thousand warm functions and few hot ones. With the defaults,
// optimising them takes a large share of a build's processor time, which the compiling threads need.

import { cachedDataVersionTag, setFlagsFromString } from "node:v8";

interface Tuning {
  readonly first: readonly string[];
  /** For a thread that will probably run many more tasks, where optimising sooner pays. */
  readonly later: readonly string[];
}

const everywhere = [
  "--max-inlined-bytecode-size-cumulative=150",
  // What lives long in a large package dies young in the next.
  "--no-allocation-site-pretenuring",
  // The other processors are compiling too, so the collector's helpers would only wait for each other.
  "--no-parallel-scavenge",
];

/** Maglev, the quick optimiser, gives most of the gain for a small part of the cost. */
const withMaglev: Tuning = {
  first: [
    "--invocation-count-for-turbofan=60000",
    "--invocation-count-for-feedback-allocation=2",
    "--no-maglev-inlining",
  ],
  later: ["--invocation-count-for-turbofan=20000"],
};

/** By Node's major version. Another release's V8 may lack a flag, and would complain of it. */
const tunings: Readonly<Record<number, Tuning | undefined>> = {
  20: {
    first: [
      "--interrupt-budget=400000",
      // Nearly every function will be warm, so it may as well leave the interpreter early. Not at once, though:
      // --no-lazy-feedback-allocation makes a build much slower.
      "--interrupt-budget-factor-for-feedback-allocation=1",
      // These passes cost more than they give.
      "--no-turbo-loop-peeling",
      "--no-turbo-store-elimination",
      "--no-turbo-move-optimization",
    ],
    later: ["--interrupt-budget=130000"],
  },
  22: {
    first: ["--invocation-count-for-turbofan=9000", "--invocation-count-for-feedback-allocation=2"],
    later: ["--invocation-count-for-turbofan=3000"],
  },
  24: withMaglev,
  26: withMaglev,
};

const tuning = tunings[Number.parseInt(process.versions.node, 10)];
/** Optimising sooner from the start would cost a small program more than it saves a large one. */
const tasksOfLongLife = 40;
let tasks = 0;
let isLater = false;

/**
 * Call it before each task, and no sooner: a thread that starts afterwards cannot use Node's own precompiled code.
 * `optimisesEarly` takes the thread for one of long life from the start.
 */
export function tuneEngine(optimisesEarly: boolean): void {
  if (tuning === undefined) return;
  if (++tasks === 1) for (const flag of [...everywhere, ...tuning.first]) setFlagsFromString(flag);
  if (isLater || !(optimisesEarly || tasks === tasksOfLongLife)) return;
  isLater = true;
  for (const flag of tuning.later) setFlagsFromString(flag);
}

/** Names V8's version and its flags as they are now. */
export function engineVariant(): string {
  return `-${cachedDataVersionTag()}`;
}
