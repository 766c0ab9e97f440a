// Seeded edits to a module's code, data and types. They go by the text, and so some do not compile.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Random } from "../generated/random.ts";

export interface Mutation {
  readonly kind: string;
  readonly file: string;
  readonly text: string;
}

/** A pattern, which may be limited to declarations of one keyword, and what becomes of its match. */
type Rule = readonly [RegExp, RegExp, (match: RegExpExecArray, random: Random) => string];

const opposites: Record<string, string> = {
  "==": "!=",
  "!=": "==",
  "<": "<=",
  ">": ">=",
  "&&": "||",
  "||": "&&",
  "+": "-",
  "-": "+",
};
const number = /(?<=[ ([{])\d{1,4}(?=[ ,)\]}\n])/g;
const string = /(?<=[ (\t{])"[^"\\\n]*"(?=[ ,):}\n])/g;
const methods = [
  'String() string { return "mutated" }',
  'Error() string { return "mutated" }',
  "Close() error { return nil }",
  "Equal(any) bool { return true }",
  "MarshalText() ([]byte, error) { return nil, nil }",
];

const rules: Record<string, Rule> = {
  "code: operator": [/^func/, /(?<= )(==|!=|<|>|&&|\|\||\+|-)(?= )/g, ([text]) => opposites[text]],
  "code: truth": [/^func/, /(?<= )(true|false)\b/g, ([text]) => String(text === "false")],
  "code: number": [/^func/, number, ([text]) => String(Number(text) + 1)],
  "code: string": [/^func/, string, ([text]) => `"x${text.slice(1)}`],
  "code: panic": [/^func/, /^func .*\{\n/g, ([text]) => `${text}\tpanic("mutated")\n`],
  "code: move": [/^func/, /^func /g, () => "\n\nfunc "],
  "data: number": [/^(var|const)/, number, ([text]) => String(Number(text) + 1)],
  "data: string": [/^(var|const)/, string, ([text]) => `"x${text.slice(1)}`],
  "data: constant": [/^const/, /\biota\b/g, () => "(iota + 1)"],
  "type: field": [/^type/, /\bstruct \{\n/g, ([text]) => `${text}\tMutated [3]*int\n`],
  "type: tag": [/^type \w+ struct/, /^\t\w+ +[\w.*[\]]+(?=\n)/gm, ([text]) => `${text} \`mutated:"1"\``],
  "type: width": [/^type/, /\bint\b/g, () => "int32"],
  "type: method": [
    /^type \w+ (?!interface|=)/,
    /^type (\w+)/g,
    ([text, name], random) => `func (${name}) ${random.pick(methods)}\n${text}`,
  ],
};

/** The Go files of a module's libraries. */
export function libraryFiles(folder: string): string[] {
  const isLibrary = (name: string) => {
    const text = readFileSync(join(folder, name), "utf8");
    return !/^(package main|\/\/go:build)/m.test(text) && /^func /m.test(text);
  };
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  return names.filter(
    (name) => /\.go$/.test(name) && !/_test\.go$|(^|\/)(testdata|[_.])/.test(name) && isLibrary(name),
  );
}

/** As gofmt leaves them, a file's declarations start in the first column. */
function declarationsOf(text: string): string[] {
  return text.split(/^(?=(?:func|var|const|type) )/m);
}

/** Every place where a rule applies is equally likely. */
export function mutate(folder: string, files: readonly string[], random: Random): Mutation {
  const kind = random.pick(Object.keys(rules));
  const [scope, pattern, replace] = rules[kind];
  const places = files.flatMap((file) => {
    const text = readFileSync(join(folder, file), "utf8");
    let start = 0;
    return declarationsOf(text).flatMap((declaration) => {
      const code = declaration.replace(/(?<=^|\s)\/\/.*/gm, (comment) => " ".repeat(comment.length));
      const matches = scope.test(code) ? Array.from(code.matchAll(pattern)) : [];
      const found = matches.map((match) => ({ file, text, match, at: start + match.index }));
      start += declaration.length;
      return found;
    });
  });
  if (places.length === 0) return mutate(folder, files, random);
  const { file, text, match, at } = random.pick(places);
  return { kind, file, text: text.slice(0, at) + replace(match, random) + text.slice(at + match[0].length) };
}
