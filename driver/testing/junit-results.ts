// Gathers one package's test2json events into a result for each test.

import * as z from "zod/mini";

const text = z._default(z.string(), "");
const eventSchema = z.object({ Action: z.string(), Test: text, Output: text, Elapsed: z._default(z.number(), 0) });
export type TestEvent = z.infer<typeof eventSchema>;

export function parseEvent(line: string): TestEvent {
  return eventSchema.parse(JSON.parse(line));
}

export interface TestResult {
  readonly name: string;
  /** A test is left running when its binary crashes, exits or times out. */
  state: "running" | "pass" | "fail" | "skip";
  seconds: number;
  /** What it logged and printed. */
  output: string;
}

const progressLine = /^(=== (RUN|PAUSE|CONT|NAME) |\s*--- (PASS|FAIL|SKIP): .* \([\d.]+s\)\n$)/;

export class PackageResults {
  readonly started = new Date();
  /** In the order in which they began. With `-count`, a name comes several times. */
  readonly tests: TestResult[] = [];
  /** What belongs to no test. Its last line is the summary that `go test` prints. */
  output = "";
  /** The errors that kept the tests from being built. */
  buildErrors = "";
  failed = false;
  seconds = 0;
  private readonly latest = new Map<string, TestResult>();

  constructor(readonly path: string) {}

  get summary(): string {
    return this.output.slice(this.output.lastIndexOf("\n", this.output.length - 2) + 1);
  }

  see({ Action, Test, Output, Elapsed }: TestEvent): void {
    if (Action === "run") {
      const begun: TestResult = { name: Test, state: "running", seconds: 0, output: "" };
      this.tests.push(begun);
      this.latest.set(Test, begun);
    }
    const test = this.latest.get(Test);
    if (Action === "output") {
      if (test === undefined) this.output += Output;
      else if (!progressLine.test(Output)) test.output += Output;
    } else if (Action === "pass" || Action === "fail" || Action === "skip") {
      if (test) Object.assign(test, { state: Action, seconds: Elapsed });
      else if (Test === "") this.end(Action === "fail", Elapsed);
    }
  }

  private end(failed: boolean, seconds: number): void {
    this.failed = failed;
    this.seconds = seconds;
    // A benchmark that succeeds has no event to say so, but they run one at a time.
    for (const test of this.tests) {
      const hasEnded = test.name.startsWith("Benchmark") && test !== this.tests.at(-1);
      if (test.state === "running" && (!failed || hasEnded)) test.state = "pass";
    }
  }

  /** What `go test` prints without -v: the failures alone. */
  brief(): string {
    if (!this.failed) return this.summary;
    const failures = this.tests.map(({ name, state, seconds, output }) => {
      if (state === "running") return output;
      if (state !== "fail") return "";
      const indent = "    ".repeat(name.split("/").length - 1);
      return `${indent}--- FAIL: ${name} (${seconds.toFixed(2)}s)\n${output.replace(/^ {4}/gm, `${indent}    `)}`;
    });
    return failures.join("") + this.output;
  }
}
