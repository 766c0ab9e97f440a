// `simmer test`.

import type { Caller } from "../driver/caller.ts";
import type { PackageNode } from "../driver/graph.ts";
import type { Invocation } from "../driver/session.ts";
import type { BuildFlags } from "../driver/settings.ts";
import { parseTestCommandLine, type TestFlags, withDefaults } from "../driver/testing/flags.ts";
import { type TestOutput, TestRun } from "../driver/testing/run-tests.ts";
import { ExitCode } from "../worker/user-error.ts";
import { building } from "./building.ts";
import { Terminal, withShortNames } from "./terminal.ts";

class TestTerminal extends Terminal implements TestOutput {
  private testsBegun = false;
  private readonly errors = new Map<string, string>();

  constructor(
    caller: Caller,
    private readonly json: boolean,
  ) {
    super(caller, false);
  }

  readonly print = (output: Buffer | string): void => {
    this.clearProgress();
    this.caller.write("stdout", output);
  };

  testStarted(): void {
    this.clearProgress();
    this.testsBegun = true;
  }

  errorsOf(importPath: string): string {
    return this.errors.get(importPath) ?? "";
  }

  setupFailed(tested: PackageNode, culprit: PackageNode, text: string): void {
    this.errors.set(culprit.listed.ImportPath, text);
    if (this.json) this.printBuildEvents(culprit, `# ${tested.path}\n${text}`, true);
    else this.message(`# ${tested.path}\n${text}`);
  }

  override printed(node: PackageNode, text: string, failed: boolean): void {
    if (failed) this.errors.set(node.listed.ImportPath, withShortNames(this.caller, node, text));
    if (this.json)
      this.printBuildEvents(node, `# ${node.listed.ImportPath}\n${withShortNames(this.caller, node, text)}`, failed);
    else super.printed(node, text);
  }

  /** A test may write to the terminal at any moment, and would run into the progress line. */
  protected override showProgress(activity: string): void {
    if (!this.testsBegun) super.showProgress(activity);
  }

  private printBuildEvents({ listed: { ImportPath } }: PackageNode, text: string, failed: boolean): void {
    const events: object[] = text.split(/(?<=\n)/).map((Output) => ({ ImportPath, Action: "build-output", Output }));
    if (failed) events.push({ ImportPath, Action: "build-fail" });
    this.print(events.map((event) => `${JSON.stringify(event)}\n`).join(""));
  }
}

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
