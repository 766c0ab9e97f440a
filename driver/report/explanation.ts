// `simmer explain`: why the last build in a checkout compiled each package, and ran each package's tests.

import * as z from "zod/mini";
import { checkoutOf } from "../../host/paths.ts";
import { cacheKey, type Store } from "../../store/store.ts";

/** One line of `-report`. */
export interface PackageReport {
  readonly path: string;
  readonly archive: string;
  readonly compiled: boolean;
  readonly reason: string;
  readonly functionsCompiled: number;
  readonly functionsReused: number;
}

export interface LinkReport {
  /** Of the main package. */
  readonly path: string;
  readonly linker: "simmer" | "sdk";
  /** Why it was the SDK's. */
  readonly reason: string;
}

export interface TestReport {
  readonly path: string;
  /** Why its tests ran. */
  readonly reason: string;
}

interface Report {
  readonly packages: readonly PackageReport[];
  readonly linked: boolean;
  readonly links: readonly LinkReport[];
}

/** The second serves a folder whose checkout has had no build. */
function keysFor(folder: string): string[] {
  return [cacheKey("explanation", checkoutOf(folder)), cacheKey("explanation")];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** `failed` has import paths. */
export function saveExplanation(
  store: Store,
  folder: string,
  report: Report,
  failed: readonly string[],
  tests: readonly TestReport[],
): void {
  const compiled = report.packages.filter((entry) => entry.compiled);
  const cached = report.packages.length - compiled.length;
  const lines = [
    ...compiled.map(
      ({ path, reason, functionsCompiled, functionsReused }) =>
        `${path}: ${reason} (${counted(functionsCompiled, "function")} compiled, ${functionsReused} reused)`,
    ),
    ...failed.map((path) => `${path}: did not compile`),
    ...report.links.map(({ path, linker, reason }) =>
      linker === "sdk"
        ? `${path}: linked by the SDK's linker, because ${reason}`
        : `${path}: linked by Simmer's linker`,
    ),
    ...tests.map(({ path, reason }) => `${path}: its tests ran, because ${reason}`),
    `${counted(compiled.length, "package")} compiled, ${cached} cached; the linker ${report.linked ? "ran" : "did not run"}`,
  ];
  for (const key of keysFor(folder)) store.writeRecord(key, lines);
}

export function lastExplanation(store: Store, folder: string): string[] | undefined {
  const [own, any] = keysFor(folder).map((key) => store.readRecord(key, z.array(z.string())));
  return own ?? any;
}
