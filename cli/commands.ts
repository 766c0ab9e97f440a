// The table of commands.

import type { FlagTable } from "../worker/flags.ts";

export interface Command {
  readonly name: string;
  readonly operands: string;
  readonly summary: string;
  readonly flags: () => Promise<FlagTable>;
  /** Takes the words after the command's name, and gives the exit code. */
  readonly run: (words: string[]) => Promise<number>;
}

const noFlags = async (): Promise<FlagTable> => ({});

export const commands: readonly Command[] = [
  {
    name: "build",
    operands: "[flags] [PACKAGES or FILES.go]",
    summary: "compile packages and link a program, as go build does",
    flags: async () => (await import("./build-commands.ts")).outputFlags,
    run: async (words) => (await import("./build-commands.ts")).build(words),
  },
  {
    name: "run",
    operands: "[flags] PACKAGE or FILES.go [arguments]",
    summary: "build a program and run it, as go run does",
    flags: async () => (await import("../driver/settings.ts")).buildFlags,
    run: async (words) => (await import("./build-commands.ts")).run(words),
  },
  {
    name: "test",
    operands: "[flags] [PACKAGES] [flags] [-args arguments]",
    summary: "build and run tests, as go test does",
    flags: async () => (await import("../driver/testing/flags.ts")).testFlags,
    run: async (words) => (await import("./test-command.ts")).test(words),
  },
  {
    name: "api",
    operands: "[-json] [flags] PACKAGE",
    summary: "print a package's export data, with the owner of each field and method",
    flags: async () => (await import("./api-command.ts")).apiFlags,
    run: async (words) => (await import("./api-command.ts")).api(words),
  },
  {
    name: "compile",
    operands: "-p PATH -o ARCHIVE [flags] FILES",
    summary: "compile one package, as go tool compile does",
    flags: async () => (await import("../worker/actions.ts")).compileFlags,
    run: async (words) => (await import("./action-commands.ts")).runOnce(["compile", ...words]),
  },
  {
    name: "link",
    operands: "[flags of go tool link] ARCHIVE",
    summary: "link one program, as go tool link does",
    flags: async () => (await import("../worker/actions.ts")).linkFlags,
    run: async (words) => (await import("./action-commands.ts")).runOnce(["link", ...words]),
  },
  {
    name: "stdlib",
    operands: "FOLDER",
    summary: "write the standard library's archives and interfaces, for a build system",
    flags: noFlags,
    run: async (words) => (await import("./build-commands.ts")).stdlib(words),
  },
  {
    name: "clean",
    operands: "",
    summary: "empty the cache",
    flags: noFlags,
    run: async (words) => (await import("./upkeep-commands.ts")).clean(words),
  },
  {
    name: "version",
    operands: "",
    summary: "print the versions of Simmer, Go and Node",
    flags: noFlags,
    run: async (words) => (await import("./upkeep-commands.ts")).version(words),
  },
];
