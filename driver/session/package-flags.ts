// `-gcflags`, `-asmflags` and `-ldflags`: lists of `[PATTERN=]FLAGS`, where the last one that matches a package wins.

import { resolve } from "node:path";
import { splitFlag, splitQuoted, usageError } from "../../host/flags.ts";
import { escapeForRegExp } from "../../host/regexp.ts";
import type { PackageNode } from "../graph/graph.ts";

interface Rule {
  /** Null stands for the packages on the command line. */
  readonly pattern: string | null;
  readonly words: string[];
}

/** `...` matches anything but the way into a folder `vendor`. */
const wildcard = "((?!(?<=^|/)vendor/).)*";

export function matchesPattern(pattern: string | null, node: PackageNode, folder: string): boolean {
  if (pattern === null) return !node.listed.DepOnly;
  if (pattern === "all") return true;
  if (pattern === "std") return node.listed.Standard;
  if (pattern === "tool") return node.listed.Match.includes(pattern);
  if (pattern === "work") return node.listed.Module?.Main === true;
  const isFolder = /^\.\.?(\/|$)/.test(pattern);
  // `net/...` matches `net` too.
  const expression = escapeForRegExp(isFolder ? resolve(folder, pattern) : pattern)
    .replace(/\\\/(\\\.){3}$/, `(/${wildcard})?`)
    .replaceAll("\\.\\.\\.", wildcard);
  return new RegExp(`^${expression}$`).test(isFolder ? node.listed.Dir : node.path);
}

/** The last value that the words give to a flag, if they name it. */
function switchIn(words: readonly string[], name: string): boolean | undefined {
  const word = words.findLast((each) => splitFlag(each)?.name === name);
  return word === undefined ? undefined : !/=(0|f|false)$/i.test(word);
}

export class PackageFlags {
  /** The last value as it was given, for the build information. */
  readonly text: string;
  private readonly rules: Rule[];

  constructor(
    name: string,
    values: readonly string[],
    private readonly folder: string,
  ) {
    this.text = values.at(-1) ?? "";
    this.rules = values.map((value) => {
      const trimmed = value.trim();
      if (/^(['"]?-|$)/.test(trimmed)) return { pattern: null, words: splitQuoted(trimmed) };
      const equals = trimmed.indexOf("=");
      if (equals < 1)
        throw usageError(`invalid value ${JSON.stringify(value)} for flag -${name}: expected [PATTERN=]FLAGS`);
      return { pattern: trimmed.slice(0, equals).trim(), words: splitQuoted(trimmed.slice(equals + 1)) };
    });
  }

  /** Whether any package gets this flag, as `-NAME=VALUE` or as two words. */
  includes(name: string, value: string): boolean {
    const flag = new RegExp(`(^| )--?${name}[= ]${value}( |$)`);
    return this.rules.some(({ words }) => flag.test(words.join(" ")));
  }

  /** Whether any package gets this flag, which takes no value. */
  sets(name: string): boolean {
    return this.rules.some(({ words }) => switchIn(words, name) === true);
  }

  /** Whether these flags, for the linker, leave the DWARF out of every program. */
  get omitsDwarf(): boolean {
    const general = this.rules.findLastIndex(({ pattern }) => pattern === null || pattern === "all");
    return general >= 0 && this.rules.slice(general).every(({ words }) => switchIn(words, "w") ?? switchIn(words, "s"));
  }

  /** As values for gc's builds of the standard library, with only the flags that change what its code does. */
  get forStandardLibrary(): string[] {
    const values = this.rules.flatMap(({ pattern, words }) => {
      // Only the standard library's paths have no dot in their first element.
      if (pattern === null || /^(\.|[^/]*\w\.\w|tool$|work$)/.test(pattern)) return [];
      const text = words.join(" ").replace(/(^| )--?d /g, "$1-d=");
      return `${pattern}=${text
        .split(" ")
        .filter((word) => /^--?(([lN])(=\w+)?|d=checkptr(=\d)?)$/.test(word))
        .join(" ")}`;
    });
    return values.every((value) => value.endsWith("=")) ? [] : values;
  }

  for(node: PackageNode): string[] {
    // The packages that are made for a test take the flags of the one that it tests.
    return this.rules.findLast((rule) => matchesPattern(rule.pattern, node.tested ?? node, this.folder))?.words ?? [];
  }
}
