// The pinned public modules in test/corpus, which the go command downloads.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const corpusFolder: string = resolve(import.meta.dirname, "../corpus");

export interface CorpusProgram {
  /** The module that pins it, if that is not the corpus. */
  readonly pinnedIn?: string;
  readonly module: string;
  readonly main: string;
  readonly mainFile: string;
  /** A file low in the program's graph, and a function in it, for edits. */
  readonly file: string;
  readonly edited: string;
}

export const programs = {
  starlark: {
    module: "go.starlark.net",
    main: "go.starlark.net/cmd/starlark",
    mainFile: "cmd/starlark/starlark.go",
    file: "syntax/quote.go",
    edited: "Quote",
  },
  esbuild: {
    module: "github.com/evanw/esbuild",
    main: "github.com/evanw/esbuild/cmd/esbuild",
    mainFile: "cmd/esbuild/main.go",
    file: "internal/logger/logger.go",
    edited: "OutputOptionsForArgs",
  },
  caddy: {
    module: "github.com/caddyserver/caddy/v2",
    main: "github.com/caddyserver/caddy/v2/cmd/caddy",
    mainFile: "cmd/caddy/main.go",
    file: "caddy.go",
    edited: "ParseDuration",
  },
} as const satisfies Record<string, CorpusProgram>;

export function moduleFolder(module: string, cwd = corpusFolder): string {
  return JSON.parse(execFileSync("go", ["mod", "download", "-json", module], { cwd, encoding: "utf8" })).Dir;
}

/** Makes `folder` a copy of the corpus in which the program's own module can be edited. */
export function copyForEditing({ module, pinnedIn = corpusFolder }: CorpusProgram, folder: string): void {
  mkdirSync(folder, { recursive: true });
  cpSync(join(pinnedIn, "go.sum"), join(folder, "go.sum"));
  writeFileSync(join(folder, "go.mod"), `${readFileSync(join(pinnedIn, "go.mod"))}\nreplace ${module} => ./edited\n`);
  // The module cache is read-only.
  execFileSync("cp", ["-R", "--no-preserve=mode", moduleFolder(module, pinnedIn), join(folder, "edited")]);
}

/** Adds a line at the top of the function, in a folder from `copyForEditing`. */
export function insertLine({ file, edited }: CorpusProgram, folder: string, line: string): void {
  const name = join(folder, "edited", file);
  const text = readFileSync(name, "utf8");
  const changed = text.replace(new RegExp(`^func ${edited}\\(.*\\{\\n`, "m"), (header) => `${header}\t${line}\n`);
  if (changed === text) throw new Error(`${name} has no function ${edited}`);
  writeFileSync(name, changed);
}
