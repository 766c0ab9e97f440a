// Has the linker load a program's finished archives while the last packages compile.

import { setTimeout as delay } from "node:timers/promises";
import type { Archive } from "../compile/package-builder.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import { linkActionFor, type PreparedLink } from "./link-action.ts";

/** A build that has its archives within this many milliseconds has compiled next to nothing. */
const patience = 5;
/** Loading starts again once no more than this share of the packages that it had to leave out is unfinished. */
const nextRound = 1 / 8;
const fewestWorthRound = 16;
/** That of so many bytes of source: it starts among the last compiles, and not after them. */
const priority = 100_000;

/** Never rejects: the link itself reports what is wrong. */
export async function preloadArchives(
  session: Session,
  key: string,
  pending: ReadonlyMap<PackageNode, Promise<Archive | null>>,
): Promise<void> {
  const files = new Map<string, string>();
  let unfinished = pending.size;
  let onFinished = (): void => {};
  for (const [{ path }, archive] of pending) {
    archive.then((result) => {
      if (result) files.set(path, result.file);
      unfinished--;
      onFinished();
    });
  }
  await delay(patience, undefined, { ref: false });
  while (unfinished > 0 && files.has("runtime")) {
    let leftOut = 0;
    const prepare = (): PreparedLink => {
      leftOut = unfinished;
      const prepared = linkActionFor(session, files, files.get("runtime") as string);
      return { ...prepared, link: { key, folders: null, previous: undefined, onlyLoads: true } };
    };
    await session.scheduler.run({ title: "load archives", priority, onStart: () => {}, prepare }).catch(() => {});
    if (leftOut < fewestWorthRound) return;
    await new Promise<void>((resume) => {
      onFinished = () => unfinished <= leftOut * nextRound && resume();
      onFinished();
    });
  }
}
