// `-overlay`: files that stand in for others, as an editor's unsaved buffers do.

import { resolve } from "node:path";
import * as z from "zod/mini";
import { ActionFiles } from "../../host/files.ts";
import { workingFolder } from "../../host/process/caller.ts";
import type { Origin } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";

const replacementsSchema = z.nullable(z.record(z.string(), z.nullable(z.string())));

/** By the file that is replaced. The go command leaves a deleted one, whose entry is empty, out of its listing. */
export type Overlay = ReadonlyMap<string, string>;

/** `go list` reads the same file, and the two must agree: so the key may be in any case, and null is an empty name. */
export function readOverlay(name: string | undefined, origin: Origin): Overlay {
  const overlay = new Map<string, string>();
  if (!name) return overlay;
  const refuse = (): never => {
    throw new UserError(`${name}: expected {"Replace": {FILE: REPLACEMENT}}`);
  };
  const fields = z.record(z.string(), z.unknown()).safeParse(new ActionFiles(origin.folder).readJson(name)).data;
  const [field, repeated] = Object.entries(fields ?? refuse()).filter(([key]) => key.toLowerCase() === "replace");
  const { success, data } = replacementsSchema.safeParse(field?.[1] ?? null);
  if (!success || repeated) refuse();
  const folder = workingFolder(origin);
  for (const [file, other] of Object.entries(data ?? {}))
    overlay.set(resolve(folder, file), other ? resolve(folder, other) : "");
  return overlay;
}
