// The table of commands.

import type { Invocation } from "../../driver/session/session.ts";
import type { FlagTable } from "../../host/flags.ts";
import type { Ending } from "../server/runner.ts";

interface Described {
  readonly name: string;
  readonly operands: string;
  readonly summary: string;
  readonly example: string;
  readonly flags: () => Promise<FlagTable>;
}

/** Each takes the words after the command's name, and gives the exit code. `build` runs in the server, if there is one. */
export type Command = Described &
  (
    | { readonly run: (words: string[]) => Promise<number> }
    | { readonly build: (words: string[], invocation: Invocation) => Promise<number | Ending> }
  );

const noFlags = async (): Promise<FlagTable> => ({});

export const commands: readonly Command[] = [
  {
    name: "build",
    operands: "[flags] [PACKAGES or FILES.go]",
    summary: "compile packages and link a program, as go build does",
    example: "simmer build -o bin/ ./cmd/...",
    flags: async () => (await import("./build.ts")).outputFlags,
    build: async (words, invocation) => (await import("./build.ts")).build(words, invocation),
  },
  {
    name: "run",
    operands: "[flags] PACKAGE or FILES.go [arguments]",
    summary: "build a program and run it, as go run does",
    example: "simmer run ./cmd/server -port 8080",
    flags: async () => (await import("./run.ts")).runFlags,
    build: async (words, invocation) => (await import("./run.ts")).run(words, invocation),
  },
  {
    name: "test",
    operands: "[flags] [PACKAGES] [flags] [-args arguments]",
    summary: "build and run tests, as go test does",
    example: "simmer test -run TestParse -coverprofile cover.out ./...",
    flags: async () => (await import("../../driver/testing/flags.ts")).testFlags,
    build: async (words, invocation) => (await import("./test.ts")).test(words, invocation),
  },
  {
    name: "install",
    operands: "[flags] [PACKAGES or PACKAGES@VERSION]",
    summary: "build programs into GOBIN, as go install does",
    example: "simmer install ./cmd/...",
    flags: async () => (await import("../../driver/session/settings.ts")).buildFlags,
    build: async (words, invocation) => (await import("./install.ts")).install(words, invocation),
  },
  {
    name: "watch",
    operands: "build|run|test [flags] [operands]",
    summary: "repeat the command after each save",
    example: "simmer watch test ./...",
    flags: noFlags,
    run: async (words) => (await import("./watch.ts")).watch(words),
  },
  {
    name: "explain",
    operands: "",
    summary: "say why the last build compiled each package",
    example: "simmer build ./... && simmer explain",
    flags: noFlags,
    run: async (words) => (await import("./explain.ts")).explain(words),
  },
  {
    name: "affected",
    operands: "-base REV [flags] [PACKAGES]",
    summary: "print the packages whose tests a change can reach",
    example: "simmer affected -base origin/main | xargs -r simmer test",
    flags: async () => (await import("./affected.ts")).affectedFlags,
    run: async (words) => (await import("./affected.ts")).affected(words),
  },
  {
    name: "api",
    operands: "[-json] [flags] PACKAGE",
    summary: "print a package's export data, with the owner of each field and method",
    example: "simmer api -json ./log",
    flags: async () => (await import("./api.ts")).apiFlags,
    build: async (words, invocation) => (await import("./api.ts")).api(words, invocation),
  },
  {
    name: "compile",
    operands: "-p PATH -o ARCHIVE [flags] FILES",
    summary: "compile one package, as go tool compile does",
    example: "simmer compile -p main -o main.a -importcfg importcfg main.go",
    flags: async () => (await import("../../actions/actions.ts")).compileFlags,
    run: async (words) => (await import("./actions.ts")).runOnce(["compile", ...words]),
  },
  {
    name: "link",
    operands: "[flags of go tool link] ARCHIVE",
    summary: "link one program, as go tool link does",
    example: "simmer link -o hello -importcfg importcfg main.a",
    flags: async () => (await import("../../actions/actions.ts")).linkFlags,
    run: async (words) => (await import("./actions.ts")).runOnce(["link", ...words]),
  },
  {
    name: "stdlib",
    operands: "FOLDER [PACKAGES]",
    summary: "write the standard library's archives and interfaces, for a build system",
    example: "simmer stdlib third_party/std",
    flags: noFlags,
    build: async (words, invocation) => (await import("./stdlib.ts")).stdlib(words, invocation),
  },
  {
    name: "clean",
    operands: "[flags]",
    summary: "empty the cache",
    example: "simmer clean -testcache",
    flags: async () => (await import("./clean.ts")).cleanFlags,
    run: async (words) => (await import("./clean.ts")).clean(words),
  },
  {
    name: "shutdown",
    operands: "",
    summary: "stop the cache's server",
    example: "simmer shutdown",
    flags: noFlags,
    run: async (words) => (await import("./shutdown.ts")).shutdown(words),
  },
  {
    name: "completion",
    operands: "[bash|zsh|fish]",
    summary: "print a script with which the shell completes commands and flags",
    example: "source <(simmer completion bash)",
    flags: noFlags,
    run: async (words) => (await import("./completion.ts")).completion(words),
  },
  {
    name: "version",
    operands: "",
    summary: "print the versions of Simmer, Go and Node",
    example: "simmer version",
    flags: noFlags,
    run: async () => (await import("./version.ts")).version(),
  },
];
