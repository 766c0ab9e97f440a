// Prints what `simmer test` does, as text or as the events of `-json`.

import type { PackageNode } from "../../driver/graph/graph.ts";
import type { TestOutput } from "../../driver/testing/run-tests.ts";
import type { Caller } from "../../host/process/caller.ts";
import { Terminal, withShortNames } from "./terminal.ts";

export class TestTerminal extends Terminal implements TestOutput {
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
