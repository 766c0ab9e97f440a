// Runs `go list`, which knows modules, workspaces, vendoring, build tags and embed patterns.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { decodeText } from "../host/byte-strings.ts";
import { splitFlag, splitQuoted } from "../host/flags.ts";
import { type ProcessOptions, runProcess } from "../host/process/process.ts";
import { UserError } from "../host/user-error.ts";
import type { Toolchain } from "./toolchain.ts";

const text = z._default(z.string(), "");
const names = z._default(z.array(z.string()), []);
const moduleVersion = { Path: z.string(), Version: text, Sum: text };

const packageSchema = z.object({
  /** Unique in a listing. A package that is compiled again for a test is `PATH [TESTED.test]`. */
  ImportPath: z.string(),
  Name: text,
  Dir: text,
  /** Where `go install` puts it. */
  Target: text,
  Standard: z._default(z.boolean(), false),
  DepOnly: z._default(z.boolean(), false),
  Match: names,
  BinaryOnly: z.optional(z.boolean()),
  ForTest: text,
  Module: z.optional(
    z.object({
      ...moduleVersion,
      Main: z.optional(z.boolean()),
      Dir: text,
      GoVersion: text,
      Replace: z.optional(z.object(moduleVersion)),
    }),
  ),
  DefaultGODEBUG: text,
  GoFiles: names,
  CgoFiles: names,
  CFiles: names,
  CXXFiles: names,
  MFiles: names,
  FFiles: names,
  SFiles: names,
  HFiles: names,
  SysoFiles: names,
  SwigFiles: names,
  SwigCXXFiles: names,
  CgoCPPFLAGS: names,
  CgoCFLAGS: names,
  CgoCXXFLAGS: names,
  CgoFFLAGS: names,
  CgoLDFLAGS: names,
  CgoPkgConfig: names,
  EmbedPatterns: names,
  TestEmbedPatterns: names,
  XTestEmbedPatterns: names,
  EmbedFiles: names,
  Imports: names,
  ImportMap: z._default(z.record(z.string(), z.string()), {}),
  Error: z.optional(z.object({ Pos: text, Err: text, ImportStack: z.nullish(z.array(z.string())) })),
  Export: text,
});

export type ListedPackage = z.infer<typeof packageSchema>;

/** The go command reads the top of each file before the compiler does, and does not say what a bad encoding may be. */
function withEncodingHints(message: string): string {
  return message.replace(/^.*(unexpected NUL in input|illegal character NUL|illegal UTF-8 encoding).*$/gm, (line) => {
    const encoding = /NUL|UTF-16/.test(line) ? "UTF-16" : "Latin-1";
    return `${line}: the file may be in ${encoding}; save it as UTF-8`;
  });
}

/**
 * JSON has U+FFFD for each byte of a name that is not UTF-8, so the folder must say what the name is.
 * The go command refuses two names that differ only in such bytes.
 */
function restoreFileNames(listed: ListedPackage): void {
  const restored = (shown: string): string | undefined =>
    readdirSync(listed.Dir, "buffer")
      .map(decodeText)
      .find((name) => name.replace(/[\udc80-\udcff]/gu, "\ufffd") === shown);
  for (const [field, names] of Object.entries(listed)) {
    if (!field.endsWith("Files") || !Array.isArray(names)) continue;
    for (const [index, name] of names.entries()) if (name.includes("\ufffd")) names[index] = restored(name) ?? name;
  }
}

/** In GOFLAGS these are meant for other commands, such as `go test -json` and `go get -u`, but would change a listing. */
const listingFlags = /^(compiled|deps|e|export|f|find|json|m|retracted|reuse|test|u|versions|debug-trace|cover\w*)$/;

function goflagsForListing({ GOFLAGS }: Toolchain): string {
  const kept = splitQuoted(GOFLAGS).filter((word) => !listingFlags.test(splitFlag(word)?.name ?? ""));
  const quoted = (word: string): string => (/^\S+$/.test(word) ? word : word.includes("'") ? `"${word}"` : `'${word}'`);
  // For an empty variable, the go command would read its settings file.
  return `${kept.map(quoted).join(" ")} `;
}

/** Lists packages with all their dependencies, each after those that it imports. */
export async function goList(toolchain: Toolchain, words: string[], options: ProcessOptions): Promise<ListedPackage[]> {
  const fields = Object.keys(packageSchema.shape).join(",");
  const result = await runProcess(join(toolchain.GOROOT, "bin", "go"), ["list", "-deps", `-json=${fields}`, ...words], {
    ...options,
    onMessage: (message) => options.onMessage?.(withEncodingHints(message)),
    environment: {
      GOTOOLCHAIN: "local",
      GOROOT: toolchain.GOROOT,
      GOFLAGS: goflagsForListing(toolchain),
      ...options.environment,
    },
  });
  if (result.exitCode !== 0) throw new UserError(options.onMessage ? "" : withEncodingHints(result.stderr.trim()));
  // Only the brace that closes a package stands at the start of a line.
  const listing = z.array(packageSchema).parse(JSON.parse(`[${result.stdout.replaceAll("\n}\n{", "\n},{")}]`));
  for (const { Error: error } of listing) if (error) error.Err = withEncodingHints(error.Err);
  if (result.stdout.includes("\\ufffd")) listing.forEach(restoreFileNames);
  return listing;
}
