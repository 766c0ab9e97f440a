// `simmer test`.

import type { Invocation } from "../../driver/session/session.ts";
import type { BuildFlags } from "../../driver/session/settings.ts";
import { parseTestCommandLine, type TestFlags, withDefaults } from "../../driver/testing/flags.ts";
import { TestRun } from "../../driver/testing/run-tests.ts";
import type { Caller } from "../../host/process/caller.ts";
import { ExitCode } from "../../host/user-error.ts";
import { TestTerminal } from "../terminal/test-terminal.ts";
import { building } from "./build-setup.ts";

function forBuild(flags: TestFlags): BuildFlags {
  // Here -trace is the test binary's flag.
  return { ...flags, trace: undefined, cover: flags.coverprofile !== undefined || flags.cover };
}

export function test(words: string[], invocation: Invocation): Promise<number> {
  const given = parseTestCommandLine(words);
  const request = {
    flags: given.flags,
    withDefaults: (goflags: string) => withDefaults(given, goflags),
    forBuild,
    // With -e, one package that cannot be loaded does not keep the others from being tested.
    listWords: ["-e", "-test", "--", ...given.packages],
    trimByDefault: false,
    newTerminal: (caller: Caller, { json = false }: TestFlags) => new TestTerminal(caller, json),
  };
  return building(invocation, request, async (build, terminal, flags) => {
    const passed = await new TestRun(build, { ...given, flags }, terminal).run();
    return passed ? ExitCode.success : ExitCode.failure;
  });
}
