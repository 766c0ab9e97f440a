// Has the compile threads hand their garbage back to the system. V8 would keep it, since an idle thread is blocked.
// It is for large builds only, because this kind of collection also costs a thread most of its optimised code.

import { getHeapStatistics } from "node:v8";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

const counterName = "requests to release heaps";
/** Only a huge package leaves more behind. */
const mostIdleBytes = 640 << 20;

/** Counts the requests. The main thread makes it, and the others find it. */
const requests =
  (getEnvironmentData(counterName) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(4));
setEnvironmentData(counterName, requests);

let answered = Atomics.load(requests, 0);

/** Each thread answers as it ends a task. */
export function requestRelease(): void {
  Atomics.add(requests, 0, 1);
}

function isBloated(): boolean {
  const { total_heap_size, external_memory } = getHeapStatistics();
  return total_heap_size + external_memory > mostIdleBytes;
}

export async function releaseIfDue(): Promise<void> {
  const latest = Atomics.load(requests, 0);
  if ((latest === answered && !isBloated()) || !process.features.inspector) return;
  answered = latest;
  // Only this collection shrinks the young generation too. A session within the thread opens no port.
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  session.connect();
  await new Promise((done) => session.post("HeapProfiler.collectGarbage", done));
  session.disconnect();
}
