// The //go:cgo_ directives that the compiler only hands on to the linker.

import type { Directive, File } from "../syntax/ast.ts";
import type { Checker } from "./checker.ts";

/** The operands of each: `n` for a name and `q` for a quoted string. */
const forms = new Map<string, readonly [operands: RegExp, usage: string]>([
  ["cgo_export_static", [/^nn?$/, "local [remote]"]],
  ["cgo_export_dynamic", [/^nn?$/, "local [remote]"]],
  ["cgo_import_dynamic", [/^n(nq?)?$/, 'local [remote ["library"]]']],
  ["cgo_import_static", [/^n$/, "local"]],
  ["cgo_dynamic_linker", [/^q$/, '"path"']],
  ["cgo_ldflag", [/^q$/, '"arg"']],
]);

/** The go command ignores a user's file whose name starts with an underscore, so this cannot be one. */
export function isGeneratedByCgo(file: File): boolean {
  return /(^|\/)_cgo_[^/]*$/.test(file.source.name);
}

export function applyLinkerDirective(checker: Checker, { position, text }: Directive): void {
  const [verb, ...words] = text.slice("go:".length).match(/"[^"]*"|[^ \t"]+/g) as string[];
  const form = forms.get(verb);
  if (form === undefined) return;
  if (form[0].test(words.map((word) => (word[0] === '"' ? "q" : "n")).join("")))
    checker.linkerDirectives.push([verb, ...words.map((word) => word.replaceAll('"', ""))]);
  else checker.error(position, `usage: //go:${verb} ${form[1]}`);
}
