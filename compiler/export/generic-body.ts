// The body of a generic function as it travels to importers: source text, and what the names in it mean.

import { asBuffer } from "../base/byte-buffer.ts";
import type { FileSet } from "../base/positions.ts";
import type { FunctionDeclaration } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Package } from "../types/entities.ts";
import { unsafePackage } from "../types/universe.ts";

export interface GenericBody {
  /** From `func` to the closing brace, without comments other than line directives, whose names are as recorded. */
  readonly text: string;
  /** As tracebacks show it. */
  readonly fileName: string;
  readonly line: number;
  readonly languageVersion: number;
  readonly firstTypeOrdinal: number;
  readonly imports: ReadonlyMap<string, Package>;
  readonly dotImports: readonly Package[];
  /** The package-level entities that the text names. They are exported with it. */
  readonly mentions: readonly Entity[];
}

// Literals come first so that a comment marker inside one is passed over.
const literalOrComment = /`[^`]*`|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/[^\n]*|\/\*.*?\*\/|[ \t\r]+/gs;

const lineDirectiveName = /(?<=^\/[/*]line ).*?(?=(?::\d+){1,2}(?:\r?|\*\/)$)/s;

/** Drops comments and evens out blanks, so that editing them changes nothing. Every token stays on its line. */
export function withoutComments(source: string, recordedFileName: (fileName: string) => string): string {
  let text = "";
  let copied = 0;
  let blankPending = false;
  const emit = (piece: string): void => {
    if (piece === "") return;
    if (blankPending && piece[0] !== "\n") text += " ";
    blankPending = false;
    text += piece;
  };
  for (const { 0: match, index } of source.matchAll(literalOrComment)) {
    emit(source.slice(copied, index));
    copied = index + match.length;
    const isLineDirective = match.startsWith("/*line ") || (match.startsWith("//line ") && source[index - 1] === "\n");
    // An empty name may stand for the one before it.
    if (isLineDirective) emit(match.replace(lineDirectiveName, (name) => name && recordedFileName(name)));
    else if ("`\"'".includes(match[0])) emit(match);
    else if (match.includes("\n")) emit(match.replace(/[^\n]+/g, ""));
    else blankPending = true;
  }
  emit(source.slice(copied));
  return text;
}

function isPackageLevel(entity: Entity): boolean {
  return entity.pkg !== null && entity.pkg !== unsafePackage && entity.pkg.scope.get(entity.name) === entity;
}

export function bodyOfDeclaration(
  declaration: FunctionDeclaration,
  fileSet: FileSet,
  recordedFileName: (fileName: string) => string,
): GenericBody {
  const { source, imports: fileImports, languageVersion } = declaration.file;
  const named = [...(declaration.mentions ?? [])];
  const imports = new Map<string, Package>();
  for (const entity of named) {
    if (entity.kind === EntityKind.PackageName && entity.imported !== null) imports.set(entity.name, entity.imported);
  }
  const isUsed = (pkg: Package): boolean => pkg === unsafePackage || named.some((entity) => entity.pkg === pkg);
  const place = fileSet.place(declaration.start);
  return {
    text: withoutComments(
      asBuffer(source.bytes).toString("latin1", declaration.start - source.base, declaration.end - source.base),
      recordedFileName,
    ),
    fileName: recordedFileName(place.file),
    line: place.line,
    languageVersion,
    // Left out where it has no effect, or a new type in any earlier function would change the interface.
    firstTypeOrdinal: declaration.localTypes?.length ? declaration.firstTypeOrdinal : 0,
    imports,
    dotImports: fileImports.flatMap((entry) =>
      entry.localName === "." && entry.package !== null && isUsed(entry.package) ? [entry.package] : [],
    ),
    mentions: named.filter(isPackageLevel),
  };
}
