// Measures one command: its time, how many processors it kept busy, and the memory of all its processes together.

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

/** The processor time of this process's finished descendants. */
function childSeconds(): number {
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ");
  return (Number(fields[13]) + Number(fields[14])) / ticksPerSecond;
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

export async function measure(command: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<Measurement> {
  const before = childSeconds();
  const start = performance.now();
  const child = spawn(command[0], command.slice(1), { cwd, env, stdio: ["ignore", "ignore", "pipe"] });
  child.stderr.pipe(process.stderr);
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, residentKilobytes(String(child.pid)));
  }, samplingMilliseconds);
  const [exitCode] = await once(child, "exit");
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);
  if (exitCode !== 0) throw new Error(`${command.join(" ")} failed`);
  return { seconds, busyProcessors: (childSeconds() - before) / seconds, peakMegabytes: peak / 1024 };
}
