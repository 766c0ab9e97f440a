// `-overlay`: files that stand in for others, as an editor's unsaved buffers do.

import { resolve } from "node:path";
import * as z from "zod/mini";
import { ActionFiles } from "../worker/files.ts";
import { UserError } from "../worker/user-error.ts";

const overlaySchema = z.object({ Replace: z.nullish(z.record(z.string(), z.string())) });

/** By the file that is replaced. The go command leaves a deleted one out of its listing, so that has no entry. */
export type Overlay = ReadonlyMap<string, string>;

export function readOverlay(name: string | undefined, folder: string): Overlay {
  if (!name) return new Map();
  const overlay = overlaySchema.safeParse(new ActionFiles(folder).readJson(name)).data;
  if (!overlay) throw new UserError(`${name}: expected {"Replace": {FILE: REPLACEMENT}}`);
  return new Map(
    Object.entries(overlay.Replace ?? {}).map(([file, other]) => [
      resolve(folder, file),
      other && resolve(folder, other),
    ]),
  );
}
