// Finds the files that a package embeds, and copies them into its archive a piece at a time.

import { createHash } from "node:crypto";
import * as z from "zod/mini";
import type { EmbeddedFiles } from "../../compiler/lower/options.ts";
import { memberInPieces } from "../../compiler/object/archive.ts";
import { type EmbeddedObject, embeddedMember } from "../../compiler/object/embedded-data.ts";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";
import { type ActionFiles, digestOfFile, piecesOf } from "../../host/files.ts";
import { UserError } from "../../host/user-error.ts";

/** The names are byte strings. */
export interface EmbedLocations {
  match(pattern: string): readonly string[] | undefined;
  locate(name: string): string;
  /** The digest that the file must have, if the caller knows it. */
  expectedDigest?(name: string): string | undefined;
}

const embedConfigSchema = z.object({
  Patterns: z.record(z.string(), z.nullable(z.array(z.string()))),
  Files: z.record(z.string(), z.string()),
  Digests: z.optional(z.record(z.string(), z.string().check(z.regex(/^[0-9a-f]{64}$/)))),
});

export function readEmbedConfig(name: string, files: ActionFiles): EmbedLocations {
  const config = embedConfigSchema.safeParse(files.readJson(name)).data;
  if (!config) throw new UserError(`${name}: expected {"Patterns": {PATTERN: [NAME]}, "Files": {NAME: FILE}}`);
  const patterns = new Map(Object.entries(config.Patterns));
  const locations = new Map(Object.entries(config.Files));
  const digests = new Map(Object.entries(config.Digests ?? {}));
  return {
    match: (pattern) => patterns.get(fromByteString(pattern))?.map(toByteString),
    locate: (embedded) => {
      const location = locations.get(fromByteString(embedded));
      if (location === undefined) throw new UserError(`${name}: Files has no entry for ${fromByteString(embedded)}`);
      return location;
    },
    expectedDigest: (embedded) => digests.get(fromByteString(embedded)),
  };
}

export class EmbeddedOnDisk implements EmbeddedFiles {
  private readonly digests = new Map<string, string>();

  constructor(
    private readonly locations: EmbedLocations,
    private readonly files: ActionFiles,
  ) {}

  match(pattern: string): readonly string[] | undefined {
    return this.locations.match(pattern);
  }

  sizeOf(name: string): number {
    return this.files.sizeOf(this.locations.locate(name));
  }

  digestOf(name: string): Uint8Array {
    const digest = this.knownDigest(name) ?? digestOfFile(this.files.resolve(this.locations.locate(name)));
    this.digests.set(name, digest);
    return Buffer.from(digest, "hex");
  }

  /** The archive's member, with its header. */
  member(object: EmbeddedObject): Iterable<Uint8Array> {
    const size = object.files.reduce((sum, file) => sum + file.size, object.before.length + object.after.length);
    return memberInPieces(embeddedMember, size, this.contents(object));
  }

  private knownDigest(name: string): string | undefined {
    return this.digests.get(name) ?? this.locations.expectedDigest?.(name);
  }

  private *contents({ before, files, after }: EmbeddedObject): Iterable<Uint8Array> {
    yield before;
    for (const { name, size } of files) {
      const location = this.locations.locate(name);
      const digest = this.knownDigest(name);
      const hash = createHash("sha256");
      let copied = 0;
      for (const piece of piecesOf(this.files.resolve(location))) {
        copied += piece.length;
        if (copied > size) break;
        if (digest !== undefined) hash.update(piece);
        yield piece;
      }
      // Otherwise these bytes would be cached under the key of others.
      if (copied !== size || (digest !== undefined && hash.digest("hex") !== digest)) {
        throw new UserError(`${location} changed while it was being embedded: build again`);
      }
    }
    yield after;
  }
}
