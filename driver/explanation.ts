// `simmer explain`: why the last build in a checkout compiled each package.

import * as z from "zod/mini";
import { cacheKey, type Store } from "../worker/store.ts";
import type { PackageReport } from "./builder.ts";
import type { PackageNode } from "./graph.ts";
import { checkoutOf } from "./graph-inputs.ts";
import type { Session } from "./session.ts";

interface Report {
  readonly packages: readonly PackageReport[];
  readonly linked: boolean;
}

/** The second serves a folder whose checkout has had no build. */
function keysFor(folder: string): string[] {
  return [cacheKey("explanation", checkoutOf(folder)), cacheKey("explanation")];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function saveExplanation({ store, caller }: Session, report: Report, failed: Iterable<PackageNode>): void {
  const compiled = report.packages.filter((entry) => entry.compiled);
  const cached = report.packages.length - compiled.length;
  const lines = [
    ...compiled.map(
      ({ path, reason, functionsCompiled, functionsReused }) =>
        `${path}: ${reason} (${counted(functionsCompiled, "function")} compiled, ${functionsReused} reused)`,
    ),
    ...Array.from(failed, ({ listed }) => `${listed.ImportPath}: did not compile`),
    `${counted(compiled.length, "package")} compiled, ${cached} cached; the linker ${report.linked ? "ran" : "did not run"}`,
  ];
  for (const key of keysFor(caller.folder)) store.writeRecord(key, lines);
}

export function lastExplanation(store: Store, folder: string): string[] | undefined {
  const [own, any] = keysFor(folder).map((key) => store.readRecord(key, z.array(z.string())));
  return own ?? any;
}
