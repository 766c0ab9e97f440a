// Between a fork and its exec, the child holds every descriptor of this process. If one of them writes to a program,
// the kernel refuses to run that program. So a thread that has closed one waits for the other threads' forks.

/** Shared by the threads: how many are starting a child. */
let forks: Int32Array | null = null;
/** In milliseconds. A thread that was stopped in the middle never counts down. */
const longestWait = 2000;

/** In the threads' environment data. */
export const forkCounterName = "simmer forks";

export function newForkCounter(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** The main thread needs none: it is the one to start or hand out a program, and cannot while it forks. */
export function useForkCounter(): void {
  forks = process.getBuiltinModule("node:worker_threads").getEnvironmentData(forkCounterName) as Int32Array;
}

export function countingFork<Result>(fork: () => Result): Result {
  if (forks === null) return fork();
  Atomics.add(forks, 0, 1);
  try {
    return fork();
  } finally {
    if (Atomics.sub(forks, 0, 1) <= 0) Atomics.add(forks, 0, 1);
    Atomics.notify(forks, 0);
  }
}

export function waitForForks(): void {
  if (forks === null) return;
  for (let count = Atomics.load(forks, 0); count > 0; count = Atomics.load(forks, 0)) {
    if (Atomics.wait(forks, 0, count, longestWait) === "timed-out") Atomics.store(forks, 0, 0);
  }
}
