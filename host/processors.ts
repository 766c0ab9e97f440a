// How many processors a build may keep busy. Node 20 counts the host's, whatever the container's quota.

import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { ancestorsOf } from "./paths.ts";
import { optionally } from "./user-error.ts";

/** As for Go's runtime, a smaller quota still gives this many. */
const fewestUnderQuota = 2;

/** In processors, or infinity. A container sees its own group at the top, so every level is tried. */
export function processorQuota(root = "/"): number {
  const read = (...names: string[]): string => optionally(() => readFileSync(join(root, ...names), "latin1")) ?? "";
  const quotas = read("proc/self/cgroup")
    .split("\n")
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:(.*?):(\/.*)$/.exec(line) ?? [];
      if (path === undefined || (controllers !== "" && !controllers.split(",").includes("cpu"))) return [];
      return ancestorsOf(path).map((group) => {
        const value = (name: string): string => read("sys/fs/cgroup", controllers, group, name).trim();
        const [quota, period] =
          controllers === "" ? value("cpu.max").split(" ") : [value("cpu.cfs_quota_us"), value("cpu.cfs_period_us")];
        return Number(quota) / Number(period);
      });
    });
  return Math.min(...quotas.filter((quota) => quota > 0));
}

let underQuota: number | undefined;

export function usableProcessors(environment: Readonly<Record<string, string | undefined>> = process.env): number {
  const { GOMAXPROCS = "" } = environment;
  if (/^[1-9]\d{0,8}$/.test(GOMAXPROCS)) return Number(GOMAXPROCS);
  underQuota ??= Math.max(Math.ceil(processorQuota()), fewestUnderQuota);
  return Math.min(availableParallelism(), underQuota);
}
