// `go list -test` parses the whole of each test file, so a syntax error anywhere in one changes the listing.
// Only the files that were edited since the listing are parsed here.

import { readFileSync } from "node:fs";
import { FileSet } from "../../compiler/base/positions.ts";
import { parseFile } from "../../compiler/syntax/parse.ts";
import { BodyParsing } from "../../compiler/syntax/parser.ts";
import { systemPath } from "../../host/byte-strings.ts";
import type { FileStateCache } from "../inputs/file-state-cache.ts";
import type { Observation } from "../inputs/snapshot.ts";

function parses(path: string): boolean {
  const options = { bodies: BodyParsing.Now, isFragment: false, firstTypeOrdinal: 1 };
  try {
    return parseFile(new FileSet().add("", readFileSync(systemPath(path))), options).errors.length === 0;
  } catch {
    // The file is gone, or nests too deeply for this thread's stack. The go command will know.
    return false;
  }
}

export class TestSyntax {
  /** The stamp of each test file when it was last known to do no harm. */
  private readonly stamps: Map<string, string>;

  constructor(
    observations: readonly Observation[],
    private readonly files: FileStateCache,
  ) {
    const paths = observations.filter(([, aspect]) => aspect === "test summary").map(([path]) => path);
    this.stamps = new Map(paths.map((path) => [path, files.look(path, "stamp").value]));
  }

  isStillSound(): boolean {
    for (const [path, last] of this.stamps) {
      const stamp = this.files.look(path, "stamp").value;
      if (stamp !== last && !parses(path)) return false;
      this.stamps.set(path, stamp);
    }
    return true;
  }
}
