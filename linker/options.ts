// What a link is asked for. All text is byte strings.

import { experimentsOf } from "../compiler/object/archive-header.ts";
import { dwarfVersionOf } from "../compiler/sdk/dwarf-format.ts";
import { releaseOf, walksTypes } from "../compiler/sdk/release.ts";
import type { Format } from "./layout/pieces.ts";
import type { SourceFolders } from "./runtime/source-files.ts";

export interface LinkOptions {
  /** The `go object` line, which every archive must have. */
  readonly objectHeader: string;
  /** The values of string variables, by their symbols' names. */
  readonly strings: ReadonlyMap<string, string>;
  /** Either may be empty, for none. */
  readonly goBuildId: string;
  readonly gnuBuildId: string;
  readonly hasDwarf: boolean;
  readonly hasSymbols: boolean;
  readonly checksLinkNames: boolean;
  /** Adds the race detector. */
  readonly detectsRaces: boolean;
  /** Has the program record which functions it enters. It must then have no DWARF. */
  readonly hasProbes: boolean;
  /** The dynamic loader, if no package names one. */
  readonly interpreter: string;
  /** The same object for the same folders, since it is compared by identity. */
  readonly folders: SourceFolders | null;
}

export function formatOf(options: LinkOptions, isDynamic: boolean): Format {
  return {
    dwarf: options.hasDwarf ? dwarfVersionOf(experimentsOf(options.objectHeader)) : null,
    hasSymbols: options.hasSymbols,
    isDynamic,
    gathersTypes: walksTypes(releaseOf(options.objectHeader)),
    hasGoBuildId: options.goBuildId !== "",
    hasGnuBuildId: options.gnuBuildId !== "",
    hasProbes: options.hasProbes,
  };
}

/** Such as `go1.26.8`. It may have spaces in it. */
export function goVersionOf({ objectHeader }: LinkOptions): string {
  return /^go object \S+ \S+ (.*?)( GO[A-Z0-9]+=\S+)?( X:\S*)?$/.exec(objectHeader)?.[1] ?? "";
}
