// `simmer test`: builds each package's test binary, runs several at once, and prints their results in order.
// `go list -test` supplies the generated main package and the variants of packages that a test compiles again.

import { join, posix, resolve } from "node:path";
import { isDevice } from "../../host/files.ts";
import { NeedsGoCommand, UserError } from "../../host/user-error.ts";
import { missingCompilerNote } from "../../toolchain/cgo/missing-compiler.ts";
import type { ListedPackage } from "../../toolchain/go-list.ts";
import { checkOverwrite, namesFolder } from "../build.ts";
import { closureOf, commandLinePackage, type PackageNode } from "../graph/graph.ts";
import type { Build } from "../open-build.ts";
import { execute, replay, testEnvironment } from "./execute.ts";
import { type TestCommandLine, wantsProfile } from "./flags.ts";
import { ProbedBinary } from "./footprints.ts";
import { JunitReport } from "./junit.ts";
import { ResultCache, type TestResult } from "./result-cache.ts";
import { inShard, parseShard } from "./shards.ts";
import { BufferedSink, DirectSink, JsonSink, type Print, type Sink } from "./sinks.ts";
import { TestCoverage } from "./test-coverage.ts";
import { Vet } from "./vet.ts";

export interface TestOutput {
  readonly print: Print;
  /** Prints why a package's tests could not even be listed. */
  setupFailed(tested: PackageNode, culprit: PackageNode, text: string): void;
  /** What was printed about a package that failed. */
  errorsOf(importPath: string): string;
  /** From now on, a test binary may write to the terminal. */
  testStarted(): void;
}

interface Suite {
  readonly tested: PackageNode;
  /** Undefined for a package without test files. */
  readonly main: PackageNode | undefined;
  readonly results: ResultCache;
}

type Built = { readonly program: string | null } | { readonly cached: TestResult } | { readonly failedBuild: string };

function describeLoadError({ Pos, Err, ImportStack }: NonNullable<ListedPackage["Error"]>): string {
  if (Pos !== "") return `${Pos}: ${Err}`;
  return ImportStack?.length ? `package ${ImportStack.join("\n\timports ")}: ${Err}` : Err;
}

function binaryName({ tested }: Suite): string {
  return `${tested.path === commandLinePackage ? tested.listed.Name : tested.programName}.test`;
}

export class TestRun {
  private failed = false;
  private testFailed = false;
  private readonly suites: Suite[];
  private readonly parallelism: number;
  private readonly folder: string;
  private readonly junit: JunitReport | null;
  private readonly coverage: TestCoverage | null;
  private readonly vet: Vet;
  /** What the binaries run with. A JUnit report needs their events. */
  private readonly binaryLine: TestCommandLine;

  constructor(
    private readonly build: Build,
    private readonly commandLine: TestCommandLine,
    private readonly output: TestOutput,
  ) {
    const { session } = build;
    const { graph } = session;
    this.parallelism = session.scheduler.threads;
    this.folder = session.caller.folder;
    const { flags } = commandLine;
    this.vet = new Vet(session, flags.vet, commandLine.packages);
    this.junit = flags.junit
      ? new JunitReport(resolve(this.folder, flags.junit), (path) => output.errorsOf(path))
      : null;
    this.binaryLine = this.junit ? { ...commandLine, flags: { ...flags, json: true } } : commandLine;
    this.suites = graph.roots
      .filter((node) => node.listed.ForTest === "" && !node.isTestMain)
      .map((tested) => ({
        tested,
        main: graph.find(`${tested.path}.test`),
        results: new ResultCache(session, tested, this.binaryLine, testEnvironment(session, tested)),
        order: this.orderOf(tested),
      }))
      .sort((left, right) => (left.order < right.order ? -1 : 1));
    const { coverage } = build.builder;
    this.coverage =
      coverage &&
      new TestCoverage(
        session,
        coverage,
        this.suites.map(({ tested }) => tested),
      );
  }

  /** Says whether everything passed. */
  async run(): Promise<boolean> {
    const { flags, packages } = this.commandLine;
    this.validate();
    const suites: Suite[] = [];
    for (const suite of inShard(this.suites, parseShard(flags.shard)))
      if (await this.isLoaded(suite)) suites.push(suite);
    const { inputs, warm } = this.build.session;
    const failedLast = ({ tested }: Suite): number => Number(warm.failedTests.has(tested.listed.Dir));
    if (inputs !== null) suites.sort((left, right) => failedLast(right) - failedLast(left));

    const builds = suites.map((suite) => this.buildAndVet(suite));
    // Each failure is thrown below, in its turn.
    for (const pending of builds) pending.catch(() => {});
    // A benchmark has the machine to itself.
    if (flags.bench !== undefined) await Promise.all(builds);
    const slots = flags.bench === undefined ? this.parallelism : 1;
    const running = new Set<Promise<unknown>>();
    let printed: Promise<void> = Promise.resolve();
    for (const [index, suite] of suites.entries()) {
      const built = await builds[index];
      while (running.size >= slots) await Promise.race(running);
      if ((this.testFailed && flags.failfast) || this.build.session.caller.signal.aborted) continue;
      const result = this.runSuite(suite, built);
      printed = Promise.all([result, printed]).then(([rest]) => this.output.print(rest));
      const slot: Promise<unknown> = (slots === 1 ? printed : result).finally(() => running.delete(slot));
      running.add(slot);
      for (const pending of [slot, printed]) pending.catch(() => {});
    }
    await printed;
    this.junit?.write();
    if (flags.coverprofile && !flags.c && !this.build.session.caller.signal.aborted)
      this.coverage?.write(resolve(this.folder, flags.outputdir ?? ".", flags.coverprofile));
    if (this.failed && !flags.json && packages.length > 0) this.output.print("FAIL\n");
    return !this.failed && !this.build.session.caller.signal.aborted;
  }

  /** The listing is in the order of imports, but results come in that of the command line. */
  private orderOf({ listed, path }: PackageNode): string {
    const clean = (pattern: string): string => posix.normalize(pattern).replace(/\/$/, "");
    const index = this.commandLine.packages.findIndex((pattern) => clean(pattern) === clean(listed.Match[0] ?? path));
    return `${String(index + 1).padStart(8, "0")} ${path.replaceAll("/", "\0")}`;
  }

  private validate(): void {
    const { suites } = this;
    const { flags } = this.commandLine;
    if (suites.length === 0) throw new UserError("no packages to test");
    const standard = suites.find(({ tested }) => tested.listed.Standard);
    if (standard)
      throw new NeedsGoCommand(`${standard.tested.path} is in the standard library`, "test it with the go command");
    if (flags.fuzz) {
      if (suites.length > 1) throw new UserError("cannot use -fuzz flag with multiple packages");
      if (flags.coverprofile || wantsProfile(flags) || flags.trace)
        throw new UserError("cannot use a profile flag with -fuzz flag");
      // The fuzzer writes into the package's folder.
      const { Module } = suites[0].tested.listed;
      if (Module && !Module.Main) throw new UserError("cannot use -fuzz flag on package outside the main module");
    }
    for (const kept of suites.map((suite) => this.keptBinary(suite)))
      if (kept !== null) checkOverwrite(this.folder, kept);
    if (suites.length === 1) return;
    if (wantsProfile(flags) || flags.trace) throw new UserError("cannot use a profile flag with multiple packages");
    if ((!flags.c && !flags.o) || (flags.o && isDevice(resolve(this.folder, flags.o)))) return;
    if (flags.o && !namesFolder(this.folder, flags.o)) {
      throw new UserError("with multiple packages, -o must refer to a directory or /dev/null");
    }
    const names = suites.map(binaryName);
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    if (repeated) throw new UserError(`cannot write test binary ${repeated} for multiple packages`);
  }

  private async isLoaded({ tested, main }: Suite): Promise<boolean> {
    const broken = closureOf(main ? [tested, main] : [tested]).filter((node) => node.listed.Error);
    if (broken.length === 0) return true;
    const texts = new Set(broken.flatMap(({ listed }) => (listed.Error ? describeLoadError(listed.Error) : [])));
    const text = `${[...texts].join("\n")}\n`;
    const { toolchain, caller } = this.build.session;
    this.output.setupFailed(tested, broken[0], text + missingCompilerNote(text, toolchain, caller));
    const sink = this.newSink(tested);
    sink.write(`FAIL\t${tested.path} [setup failed]\n`);
    this.output.print(await sink.close("fail", broken[0].listed.ImportPath));
    this.failed = true;
    return false;
  }

  /** The file that the user asked to keep, if any. */
  private keptBinary(suite: Suite): string | null {
    const { flags } = this.commandLine;
    if (!flags.o) return flags.c || wantsProfile(flags) ? binaryName(suite) : null;
    if (isDevice(resolve(this.folder, flags.o))) return null;
    return namesFolder(this.folder, flags.o) ? join(flags.o, binaryName(suite)) : flags.o;
  }

  private async buildAndVet(suite: Suite): Promise<Built> {
    const built = await this.buildSuite(suite);
    if ("failedBuild" in built || (await this.vet.passes(suite.tested))) return built;
    return { failedBuild: suite.tested.listed.ImportPath };
  }

  private async buildSuite(suite: Suite): Promise<Built> {
    const { builder } = this.build;
    const { tested, main } = suite;
    const members = closureOf([main ?? tested]).filter((node) => node !== tested || main || node.hasCode);
    if (main === undefined) {
      if (!(await Promise.all(members.map((node) => builder.archiveOf(node)))).includes(null)) return { program: null };
    } else {
      const built = await this.buildBinary(suite, main);
      if (built !== null) return built;
    }
    return { failedBuild: (members.find((node) => builder.failed.has(node)) ?? main ?? tested).listed.ImportPath };
  }

  /** A pass is looked for by what goes into the binary, which saves the link, by its bytes, and by what was used of it. */
  private async buildBinary(suite: Suite, main: PackageNode): Promise<Built | null> {
    const { linker, session } = this.build;
    const kept = this.keptBinary(suite);
    if (kept !== null) {
      const program = resolve(this.folder, kept);
      return (await linker.install(main, program)) ? { program } : null;
    }
    const { results } = suite;
    const plan = await linker.planner.plan(main, results.isEnabled ? "probed" : "run");
    if (plan === null) return null;
    // Neither a shared library nor a package that only the coverage profile lists shows in the binary.
    const beside = plan.linkInputs + ((await this.coverage?.identity()) ?? "");
    const byInputs = await results.find(plan.identity + beside);
    if (byInputs) return { cached: byInputs };
    const program = await linker.privateProgram(plan, binaryName(suite));
    if (program === null) return null;
    if (!results.isEnabled) return { program: program.file };
    const cached =
      (await results.find(program.digest + beside)) ??
      (await results.findByUsage(new ProbedBinary(linker, session.store, plan, program.file, beside)));
    return cached ? { cached } : { program: program.file };
  }

  private get inheritsOutput(): boolean {
    const { flags, packages } = this.binaryLine;
    return !flags.json && (packages.length === 0 || flags.bench !== undefined || Boolean(flags.fuzz));
  }

  private newSink(tested: PackageNode): Sink {
    const { flags } = this.commandLine;
    const { toolchain, caller } = this.build.session;
    const convert = (print: Print): Sink => new JsonSink(toolchain, caller.environment, tested.path, print);
    if (this.junit === null) return flags.json ? convert(this.output.print) : this.textSink();
    if (flags.json) return this.junit.sinkFor(tested.path, "events", new DirectSink(this.output.print), convert);
    const showsAll = flags.v || flags.list !== undefined || flags.bench !== undefined;
    return this.junit.sinkFor(tested.path, showsAll ? "everything" : "failures", this.textSink(), convert);
  }

  private textSink(): Sink {
    const { flags } = this.commandLine;
    const isAlone = this.suites.length === 1 || this.parallelism === 1;
    const streams = this.inheritsOutput || (isAlone && (flags.v || flags.list !== undefined));
    return streams ? new DirectSink(this.output.print) : new BufferedSink();
  }

  /** Gives the output that waits for its turn. */
  private async runSuite({ tested, main, results }: Suite, built: Built): Promise<Buffer> {
    const { binaryLine: commandLine, inheritsOutput } = this;
    if ("failedBuild" in built) this.failed = true;
    if (commandLine.flags.c && (!("program" in built) || built.program !== null)) return Buffer.alloc(0);
    const sink = this.newSink(tested);
    if ("failedBuild" in built) {
      sink.write(`FAIL\t${tested.path} [build failed]\n`);
      return sink.close("fail", built.failedBuild);
    }
    const { session } = this.build;
    session.warm.failedTests.delete(tested.listed.Dir);
    if ("cached" in built) {
      this.coverage?.add(tested, built.cached.profile);
      replay({ tested, commandLine, sink, session }, built.cached.output);
      return sink.close("pass");
    }
    const { program } = built;
    if (program === null || main === undefined) {
      const summary = commandLine.flags.c ? null : await this.coverage?.reportUntested(tested);
      sink.write(summary ?? `?   \t${tested.path}\t[no test files]\n`);
      return sink.close(summary ? "pass" : "skip");
    }
    this.output.testStarted();
    this.build.testRuns.push({ path: tested.path, reason: results.reason });
    const covered = await this.coverage?.prepareRun(tested);
    const passed = await execute({
      program,
      tested,
      main,
      commandLine,
      session,
      results,
      sink,
      inheritsOutput,
      covered,
    });
    if (!passed) session.warm.failedTests.add(tested.listed.Dir);
    this.failed ||= !passed;
    this.testFailed ||= !passed;
    return sink.close(passed ? "pass" : "fail");
  }
}
