// `-junit FILE`. The binaries run as under -json, and the terminal's text is made again from their events.

import { appendFileSync, lstatSync, readlinkSync } from "node:fs";
import { writeAtomically } from "../../host/files.ts";
import { PackageResults, parseEvent } from "./junit-results.ts";
import { junitXml } from "./junit-xml.ts";
import type { Print, Sink, Verdict } from "./sinks.ts";

/** What the terminal shows beside the report: the events, all of their text, or only the failures. */
export type Display = "events" | "everything" | "failures";

/** What was printed about a package that failed to load or to build. */
type ErrorsOf = (importPath: string) => string;

class JunitSink implements Sink {
  private readonly events: Sink;

  constructor(
    private readonly results: PackageResults,
    private readonly display: Display,
    private readonly terminal: Sink,
    private readonly errorsOf: ErrorsOf,
    convert: (print: Print) => Sink,
  ) {
    this.events = convert((line) => {
      const event = parseEvent(line.toString());
      results.see(event);
      if (display !== "failures") terminal.write(display === "events" ? line : event.Output);
    });
  }

  write(output: Buffer | string): void {
    this.events.write(output);
  }

  discard(): void {}

  async close(verdict: Verdict, failedBuild?: string): Promise<Buffer> {
    await this.events.close(verdict, failedBuild);
    if (failedBuild !== undefined) this.results.buildErrors = this.errorsOf(failedBuild);
    if (this.display === "failures") this.terminal.write(this.results.brief());
    return this.terminal.close(verdict, failedBuild);
  }
}

/** Such as /dev/stdout, which looks like an ordinary file when it is redirected to one, but must not be replaced. */
function namesStream(file: string): boolean {
  const isLink = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  return isLink && [file, readlinkSync(file)].some((name) => /^\/(dev|proc)\//.test(name));
}

export class JunitReport {
  private readonly packages = new Map<string, PackageResults>();

  constructor(
    private readonly file: string,
    private readonly errorsOf: ErrorsOf,
  ) {}

  /** `convert` makes a sink that turns a binary's output into events, and prints one a line. */
  sinkFor(path: string, display: Display, terminal: Sink, convert: (print: Print) => Sink): Sink {
    const results = new PackageResults(path);
    this.packages.set(path, results);
    return new JunitSink(results, display, terminal, this.errorsOf, convert);
  }

  write(): void {
    const paths = [...this.packages.keys()].sort();
    const xml = junitXml(paths.map((path) => this.packages.get(path) as PackageResults));
    if (namesStream(this.file)) appendFileSync(this.file, xml);
    else writeAtomically(this.file, xml);
  }
}
