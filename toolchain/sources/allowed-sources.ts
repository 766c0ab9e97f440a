// Picks the files that the build constraints allow, as `go list` does for the go command.

import { FileSet } from "../../compiler/base/positions.ts";
import type { File } from "../../compiler/syntax/ast.ts";
import { parseFile } from "../../compiler/syntax/parse.ts";
import { BodyParsing } from "../../compiler/syntax/parser.ts";
import { toByteString } from "../../host/byte-strings.ts";
import type { ActionFiles } from "../../host/files.ts";
import { headerAllows, headerOf, nameAllows, satisfiedTags } from "./constraints.ts";

/** Syntax errors are left for the compiler to report. */
export function declarationsOf(name: string, bytes: Buffer): File {
  const options = { bodies: BodyParsing.Never, isFragment: false, firstTypeOrdinal: 1 };
  return parseFile(new FileSet().add(toByteString(name), bytes), options).file;
}

export interface Source {
  readonly name: string;
  readonly bytes: Buffer;
  /** Empty for a file that is not Go. */
  readonly packageName: string;
  readonly importsC: boolean;
}

/** The operands of the wanted kinds that the build constraints allow. */
export function allowedSources(
  operands: { readonly tags: string; readonly files: readonly string[] },
  files: ActionFiles,
  objectHeader: string,
  kinds = /\.(go|s|h|syso)$/,
): Source[] {
  const tags = satisfiedTags(objectHeader, operands.tags.split(",").filter(Boolean));
  return operands.files.flatMap((name) => {
    if (!kinds.test(name) || !nameAllows(name, tags)) return [];
    const bytes = files.read(name);
    const text = name.endsWith(".syso") ? "" : bytes.toString().replace(/^\uFEFF/, "");
    const header = headerOf(text);
    if (!headerAllows(name, header, tags)) return [];
    const isGo = name.endsWith(".go");
    const importsC =
      isGo && text.includes('"C"') && declarationsOf(name, bytes).imports.some(({ path }) => path === "C");
    if (importsC && !tags.has("cgo")) return [];
    const clause = isGo ? text.slice(header.length + "package".length) : "";
    const packageName = /^[\p{L}\p{N}_]*/u.exec(clause.slice(headerOf(clause).length))?.[0] ?? "";
    return [{ name, bytes, packageName, importsC }];
  });
}
