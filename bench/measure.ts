// Measures one command: its time, how many processors it kept busy, and the memory of all its processes together.
// A server that works for it counts as one of them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";

export interface Measurement {
  readonly seconds: number;
  readonly busyProcessors: number;
  readonly peakMegabytes: number;
}

const ticksPerSecond = 100;
const samplingMilliseconds = 50;

/** The processor time of a process's finished descendants, and its own if that is asked for. */
export function processorSeconds(pid: number | undefined, withOwn: boolean): number {
  if (pid === undefined) return 0;
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return fields.slice(withOwn ? 11 : 13, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / ticksPerSecond;
}

function residentKilobytes(pid: string): number {
  try {
    const own = Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + residentKilobytes(child), own);
  } catch {
    // It has just ended.
    return 0;
  }
}

export function residentMegabytes(pid: number | undefined): number {
  return residentKilobytes(String(pid)) / 1024;
}

export async function measure(
  command: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  findServer: () => number | undefined,
): Promise<Measurement> {
  const earlierServer = findServer();
  const usedSeconds = (server: number | undefined): number =>
    processorSeconds(process.pid, false) + processorSeconds(server, true);
  const before = usedSeconds(earlierServer);
  const start = performance.now();
  const child = spawn(command[0], command.slice(1), { cwd, env, stdio: ["ignore", "ignore", "pipe"] });
  child.stderr.pipe(process.stderr, { end: false });
  let peak = 0;
  // A server that the command has started is its child.
  const sampler = setInterval(() => {
    peak = Math.max(peak, residentMegabytes(child.pid) + residentMegabytes(earlierServer));
  }, samplingMilliseconds);
  const [exitCode] = await once(child, "exit");
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);
  if (exitCode !== 0) throw new Error(`${command.join(" ")} failed`);
  return { seconds, busyProcessors: (usedSeconds(findServer()) - before) / seconds, peakMegabytes: peak };
}

export function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}
