// A list of what was seen of files and folders, which tells later whether a result made from them still holds.

import { type Aspect, clockTick, type FileStateCache } from "./file-state-cache.ts";

export type Observation = readonly [path: string, aspect: Aspect, value: string];

/** Equals no value. */
const unknown = "\0";

export function firstOutdated(observations: Iterable<Observation>, files: FileStateCache): Observation | undefined {
  for (const observation of observations) {
    if (files.look(observation[0], observation[1]).value !== observation[2]) return observation;
  }
  return undefined;
}

export class Snapshot {
  private readonly seen = new Map<string, Observation>();

  constructor(readonly files: FileStateCache) {}

  get observations(): Observation[] {
    return [...this.seen.values()];
  }

  get isCertain(): boolean {
    return this.uncertainPaths.length === 0;
  }

  /** Those that changed after another process may have read them. */
  get uncertainPaths(): string[] {
    return this.observations.flatMap(([path, , value]) => (value === unknown ? path : []));
  }

  /** The first observation of a path counts, so that a change after it shows. */
  note(observation: Observation): void {
    const key = `${observation[1]}\0${observation[0]}`;
    if (!this.seen.has(key)) this.seen.set(key, observation);
  }

  /** `readSince` is for a path that another process has read already: if it has changed since, what that saw is unknown. */
  add(path: string, aspect: Aspect, readSince?: number): string {
    const { value, status } = this.files.look(path, aspect);
    const tick = status ? clockTick(status) : 0;
    // A time far ahead comes from another machine's clock, and would otherwise count as a change for ever.
    const isDoubtful =
      status && readSince !== undefined && status.ctimeMs >= readSince - tick && status.ctimeMs < Date.now() + 5000;
    this.note([path, aspect, isDoubtful ? unknown : value]);
    return value;
  }
}
