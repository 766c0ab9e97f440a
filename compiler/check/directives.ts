// The //go: directives: pragmas on functions, link names and embedded files. Unknown ones are ignored, as gc ignores them.

import { FileSet, type Position } from "../base/positions.ts";
import {
  type Directive,
  type File,
  type FunctionDeclaration,
  NodeKind,
  type VariableDeclaration,
} from "../syntax/ast.ts";
import { Scanner } from "../syntax/scanner.ts";
import { EntityKind, type Func, Pragma, type Variable } from "../types/entities.ts";
import { none, type Type, TypeKind, underlying } from "../types/types.ts";
import { applyLinkerDirective, isGeneratedByCgo } from "./cgo-directives.ts";
import type { Checker } from "./checker.ts";

const functionPragmas = new Map<string, Pragma>([
  ["go:noinline", Pragma.NoInline],
  ["go:nosplit", Pragma.NoSplit],
  ["go:noescape", Pragma.NoEscape],
  ["go:norace", Pragma.NoRace],
  ["go:nocheckptr", Pragma.NoCheckPointer],
  ["go:uintptrescapes", Pragma.UintptrEscapes | Pragma.UintptrKeepAlive],
  ["go:uintptrkeepalive", Pragma.UintptrKeepAlive],
  ["go:cgo_unsafe_args", Pragma.CgoUnsafeArguments],
  ["go:registerparams", Pragma.RegisterParameters],
  ["go:systemstack", Pragma.SystemStack],
  ["go:nowritebarrier", Pragma.NoWriteBarrier],
  ["go:nowritebarrierrec", Pragma.NoWriteBarrier],
  ["go:yeswritebarrierrec", Pragma.None],
]);

export function applyDirectives(checker: Checker, file: File): void {
  for (const directive of file.directives) applyDirective(checker, file, directive, null);
  for (const declaration of file.declarations) {
    if (declaration.kind !== NodeKind.FunctionDeclaration && declaration.kind !== NodeKind.VariableDeclaration)
      continue;
    for (const directive of declaration.directives) applyDirective(checker, file, directive, declaration);
  }
}

function applyDirective(
  checker: Checker,
  file: File,
  directive: Directive,
  owner: FunctionDeclaration | VariableDeclaration | null,
): void {
  const { position, text } = directive;
  const verb = text.split(" ", 1)[0];
  const pragma = functionPragmas.get(verb);
  const isStandard = checker.options.standard || checker.options.skipBodies;
  if (
    !directive.startsLine ||
    verb === "go:build" ||
    (pragma !== undefined && owner?.kind !== NodeKind.FunctionDeclaration)
  ) {
    checker.error(position, "misplaced compiler directive");
  } else if (text.startsWith("go:linkname ") || (text.startsWith("go:linknamestd ") && checker.sdkVersion >= 27)) {
    applyLinkName(checker, file, directive);
  } else if (text.startsWith("go:wasmimport ") && !/^\S+(\s+\S+){2}\s*$/.test(text)) {
    checker.error(position, "usage: //go:wasmimport importmodule importname");
  } else if (text.startsWith("go:wasmexport ") && !/^\S+\s+\S+\s*$/.test(text)) {
    checker.error(position, "usage: //go:wasmexport exportname");
  } else if (verb === "go:embed") {
    if (owner?.kind === NodeKind.VariableDeclaration) applyEmbed(checker, file, directive, owner);
    else
      checker.error(
        position,
        isInsideFunction(file, position) ? "go:embed cannot apply to var inside func" : "misplaced go:embed directive",
      );
  } else if (!isStandard && /systemstack|writebarrier/.test(verb) && pragma !== undefined) {
    checker.error(position, `//${verb} only allowed in runtime`);
  } else if (!isStandard && verb === "go:uintptrkeepalive") {
    checker.error(position, `//${verb} is only allowed in the standard library`);
  } else if (!isStandard && verb.startsWith("go:cgo_") && verb !== "go:cgo_import_dynamic" && !isGeneratedByCgo(file)) {
    checker.error(position, `//${text} only allowed in cgo-generated code`);
  } else if (pragma !== undefined) {
    ((owner as FunctionDeclaration).name.entity as Func).pragmas |= pragma;
  } else if (verb.startsWith("go:cgo_")) {
    applyLinkerDirective(checker, directive);
  }
}

function isInsideFunction(file: File, position: Position): boolean {
  return file.declarations.some(
    (declaration) =>
      declaration.kind === NodeKind.FunctionDeclaration && declaration.start < position && position < declaration.end,
  );
}

function importsPackage(file: File, path: string): boolean {
  return file.imports.some((declaration) => declaration.path === path);
}

/** An import path as symbol names spell it: odd bytes, and dots after the last slash, are escaped. */
export function symbolPrefix(path: string): string {
  const lastSlash = path.lastIndexOf("/");
  return path.replace(/[^!-~]|[%".]/g, (byte, offset: number) =>
    byte === "." && offset < lastSlash ? byte : `%${byte.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

function applyLinkName(checker: Checker, file: File, { position, text }: Directive): void {
  const [, local, target, ...extra] = text.split(/[ \t]+/).filter((word) => word !== "");
  const entity = checker.pkg.scope.get(local);
  if (local === undefined || extra.length > 0) {
    checker.error(position, "usage: //go:linkname localname [linkname]");
  } else if (!importsPackage(file, "unsafe")) {
    checker.error(position, '//go:linkname only allowed in Go files that import "unsafe"');
  } else if (target?.includes("[") && target.includes("]")) {
    checker.error(position, "//go:linkname reference of an instantiation is not allowed");
  } else if (entity?.kind !== EntityKind.Func && entity?.kind !== EntityKind.Variable) {
    if (file.languageVersion >= 18 && !checker.hasSilentErrors)
      checker.error(position, "//go:linkname must refer to declared function or variable");
  } else if (entity.linkName !== null) {
    checker.error(position, `duplicate //go:linkname for ${local}`);
  } else {
    entity.linkName = target ?? `${symbolPrefix(checker.pkg.path)}.${local}`;
  }
}

/** The patterns of a //go:embed line, each bare or a string literal. Null when a literal is malformed. */
function embedPatterns(text: string): string[] | null {
  const patterns: string[] = [];
  for (const [word] of text.matchAll(/(?:"(?:[^"\\]|\\.)*"|`[^`]*`)(?=[ \t]|$)|[^ \t]+/g)) {
    if (word[0] !== '"' && word[0] !== "`") {
      patterns.push(word);
      continue;
    }
    const scanner = new Scanner(new FileSet().add("", Buffer.from(word, "latin1")));
    scanner.next();
    patterns.push(scanner.value as string);
    scanner.next();
    if (scanner.errors.length > 0 || scanner.text !== "EOF") return null;
  }
  return patterns;
}

function embedProblem(file: File, declaration: VariableDeclaration): string | null {
  if (!importsPackage(file, "embed"))
    return 'go:embed requires import "embed" (or import _ "embed", if package is not used)';
  if (declaration.names.length > 1) return "go:embed cannot apply to multiple vars";
  if (declaration.values.length > 0) return "go:embed cannot apply to var with initializer";
  if (file.languageVersion >= 16) return null;
  return `go:embed requires go1.16 or later (-lang was set to go1.${file.languageVersion}; check go.mod)`;
}

function isEmbeddable(type: Type): boolean {
  const structure = underlying(type);
  if (type.kind === TypeKind.Named && type.entity.name === "FS" && type.entity.pkg?.path === "embed") return true;
  return (
    structure.kind === TypeKind.String ||
    (structure.kind === TypeKind.Slice && underlying(structure.element).kind === TypeKind.Uint8)
  );
}

function applyEmbed(
  checker: Checker,
  file: File,
  { position, text }: Directive,
  declaration: VariableDeclaration,
): void {
  const patterns = embedPatterns(text.slice("go:embed".length));
  const problem = embedProblem(file, declaration);
  const variable = declaration.names[0].entity as Variable | null;
  if (patterns === null)
    checker.error(position, `invalid quoted string in //go:embed:${text.slice("go:embed".length)}`);
  else if (patterns.length === 0) checker.error(position, "usage: //go:embed pattern...");
  else if (problem !== null) checker.error(position, problem);
  else if (variable !== null && !isEmbeddable(variable.type))
    checker.error(variable.position, `go:embed cannot apply to var of type ${checker.show(variable.type)}`);
  else if (variable !== null) variable.embedPatterns = [...(variable.embedPatterns ?? none), ...patterns];
}

/** Whether a function may have, or lack, a body depends on its directives. */
export function checkBodyPresence(checker: Checker, func: Func, declaration: FunctionDeclaration): void {
  const keepsAlive =
    (func.pragmas & (Pragma.UintptrKeepAlive | Pragma.UintptrEscapes | Pragma.NoSplit)) === Pragma.UintptrKeepAlive;
  if (declaration.hasBody) {
    if (keepsAlive) checker.error(declaration.position, "go:uintptrkeepalive requires go:nosplit");
    if ((func.pragmas & Pragma.NoEscape) !== 0)
      checker.error(declaration.position, "can only use //go:noescape with external func implementations");
  } else if (checker.options.complete && func.linkName === null && func.name !== "_") {
    checker.error(declaration.position, "missing function body");
  }
}
