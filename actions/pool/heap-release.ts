// Has the compile threads hand their garbage back to the system. V8 would keep it, since an idle thread is blocked.

import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

const name = "requests to release heaps";

/** Counts the requests. The main thread makes it, and the others find it. */
const requests = (getEnvironmentData(name) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(4));
setEnvironmentData(name, requests);

let answered = Atomics.load(requests, 0);

/** Each thread answers as it ends a task. */
export function requestRelease(): void {
  Atomics.add(requests, 0, 1);
}

export async function releaseIfRequested(): Promise<void> {
  const latest = Atomics.load(requests, 0);
  if (latest === answered || !process.features.inspector) return;
  answered = latest;
  // Only this collection shrinks the young generation too. A session within the thread opens no port.
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  session.connect();
  await new Promise((done) => session.post("HeapProfiler.collectGarbage", done));
  session.disconnect();
}
