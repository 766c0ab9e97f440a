// The names of the source files, as tracebacks and debuggers show them.

import { Part } from "../input/kinds.ts";
import type { Unit } from "../input/unit.ts";
import { bytesOf } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";

/** Archives name their sources by package path. These are the real folders, for a program without `-trimpath`. */
export interface SourceFolders {
  readonly goRoot: string;
  readonly byRecordedName: ReadonlyMap<string, string>;
}

export function realFileName(recorded: string, isStandard: boolean, folders: SourceFolders): string {
  if (isStandard) return /^\w.*\//.test(recorded) ? `${folders.goRoot}/src/${recorded}` : recorded;
  for (let end = recorded.lastIndexOf("/"); end > 0; end = recorded.lastIndexOf("/", end - 1)) {
    const folder = folders.byRecordedName.get(recorded.slice(0, end));
    if (folder !== undefined) return folder + recorded.slice(end);
  }
  return recorded;
}

export function fileNamesOf({ object, isStandard }: Unit, folders: SourceFolders | null): string[] {
  return object.fileEntries().map((_, index) => {
    const recorded = object.file(index).replace(/^gofile\.\./, "");
    return folders ? realFileName(recorded, isStandard, folders) : recorded;
  });
}

const unused = -1;

/** Each name stands once in the whole program, because `debug/gosym` compares files by their offsets. */
export class FileTable {
  readonly names: Uint8Array;
  readonly count: number;
  private readonly offsets: Int32Array[];

  /** For each unit, the names of its files, with null for those that no function needs. */
  constructor(units: readonly (readonly (string | null)[])[]) {
    const known = new Map<string, number>();
    let size = 0;
    const offsetOf = (name: string | null): number => {
      if (name === null) return unused;
      if (!known.has(name)) {
        known.set(name, size);
        size += name.length + 1;
      }
      return known.get(name) as number;
    };
    this.offsets = units.map((files) => Int32Array.from(files, offsetOf));
    this.count = known.size;
    this.names = bytesOf((output) => {
      for (const name of known.keys()) output.string(name);
    });
  }

  /** The table from a unit's own number for a file to its name. */
  unitFiles(layout: Layout): Uint8Array {
    const words = new Int32Array(layout.sizes[Part.UnitFiles] / 4).fill(unused);
    this.offsets.forEach((offsets, place) => void words.set(offsets, layout.start(place, Part.UnitFiles) / 4));
    return new Uint8Array(words.buffer);
  }
}
