// Remembers the tests that passed, by content: the binary, its flags, and the files and variables that it read.
// The testing package logs those reads. Paths are stored from the package's folder, so another checkout can use them.

import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { ancestorsOf, checkoutOf, isInside } from "../../host/paths.ts";
import type { Environment } from "../../host/process/process.ts";
import { optionally } from "../../host/user-error.ts";
import { blobSchema, cacheKey, type Store } from "../../store/store.ts";
import type { PackageNode } from "../graph/graph.ts";
import { type Aspect, clockTick, namesIn } from "../inputs/file-state-cache.ts";
import { firstOutdated, type Observation, Snapshot } from "../inputs/snapshot.ts";
import type { Session } from "../session/session.ts";
import { binaryArguments, type TestCommandLine } from "./flags.ts";
import type { UnloggedReads } from "./unlogged-reads.ts";

const passSchema = z.object({
  variables: z.array(z.tuple([z.string(), z.string()])),
  files: z.array(z.tuple([z.string(), z.enum(["content", "status", "mode", "time", "entries:*"]), z.string()])),
  /** A character for each byte. */
  output: z.string(),
  profile: z.optional(blobSchema),
  /** When its run began. Earlier releases leave it out. */
  time: z.optional(z.number()),
});
type Pass = z.infer<typeof passSchema>;

/** What a test that passed has written. */
export interface TestResult {
  readonly output: Buffer;
  /** Of its coverage. */
  readonly profile: Buffer | undefined;
}

/** What is known of one run while its log is read. */
interface Run {
  readonly snapshot: Snapshot;
  readonly checkout: string;
  readonly startedAt: number;
  readonly unloggedReads: UnloggedReads;
}

/** As for the go command. */
const cacheableFlag =
  /^-test\.(paniconexit0$|(benchtime|cpu|list|parallel|run|short|skip|timeout|failfast|v|fullpath)=)/;
/** The runtime reads these without logging it. */
const runtimeVariables = ["GODEBUG", "GOGC", "GOMAXPROCS", "GOMEMLIMIT", "GORACE"];
const logStart = "# test log\n";
const mostPasses = 4;

const expiryKey = (): string => cacheKey("expiry of tests");

/** No pass from before now counts, not even one in the remote cache. */
export function expireTestResults(store: Store): void {
  store.writeRecord(expiryKey(), Date.now());
}

export class ResultCache {
  readonly isEnabled: boolean;
  private readonly keys: string[] = [];
  private readonly words: string[];
  private readonly folder: string;

  /** `environment` is the test binary's. */
  constructor(
    private readonly session: Session,
    tested: PackageNode,
    commandLine: TestCommandLine,
    private readonly environment: Environment,
  ) {
    const { flags, packages } = commandLine;
    this.folder = tested.listed.Dir;
    this.words = binaryArguments(commandLine, session.caller.folder);
    this.isEnabled =
      packages.length > 0 &&
      !flags.exec &&
      !flags.c &&
      !flags.o &&
      this.words.every((word) => cacheableFlag.test(word));
  }

  /** An earlier pass that still holds. `binary` is one name for the binary's content, of several. */
  async find(binary: string): Promise<TestResult | undefined> {
    if (!this.isEnabled) return undefined;
    const key = cacheKey("test", binary, this.words);
    const { store, remote } = this.session;
    const expiry = store.readRecord(expiryKey(), z.number()) ?? 0;
    const holds = (candidate: Pass): boolean =>
      (candidate.time ?? 0) >= expiry &&
      (candidate.profile === undefined || store.has(candidate.profile)) &&
      candidate.variables.every(([name, digest]) => this.variableDigest(name) === digest) &&
      !firstOutdated(this.observationsOf(candidate), this.session.warm.files);
    const local = this.passesUnder(key).find(holds);
    if (local && remote?.mayLack(key)) remote.share(key, this.passesUnder(key));
    const pass = local ?? (await this.fetch(key)).find(holds);
    if (pass === undefined) {
      this.keys.push(key);
      return undefined;
    }
    this.save(pass);
    this.watch(this.observationsOf(pass));
    return { output: Buffer.from(pass.output, "latin1"), profile: pass.profile && store.readBlob(pass.profile) };
  }

  /** Takes note of a run that began at `startedAt`. `result` is null if it is not to be cached. */
  record(logFile: string, startedAt: number, unloggedReads: UnloggedReads, result: TestResult | null): void {
    const log = optionally(() => readFileSync(logFile, "utf8")) ?? "";
    // Node cannot name a file with a null or with bytes that are not UTF-8.
    if (!log.startsWith(logStart) || !log.endsWith("\n") || /[\0\uFFFD]/.test(log)) return;
    const checkout = checkoutOf(this.folder);
    const snapshot = new Snapshot(this.session.warm.files);
    const variables = new Set(runtimeVariables);
    const run = { snapshot, checkout, startedAt, unloggedReads };
    let isCertain = true;
    let usesFullNames = false;
    let folder = this.folder;
    const lines = log.slice(logStart.length).split("\n").slice(0, -1);
    // After a change of folder, the same line means another file.
    for (const line of log.includes("\nchdir ") ? lines : new Set(lines)) {
      const [, operation, name] = /^(getenv|chdir|stat|open) (.*)$/s.exec(line) ?? [];
      if (operation === undefined) return;
      if (operation === "getenv") variables.add(name);
      else isCertain = this.observe(run, resolve(folder, name), operation === "open" ? "open" : "stat") && isCertain;
      usesFullNames ||= operation !== "getenv" && isInside(name, checkout);
      if (operation === "chdir") folder = name;
    }
    const { observations } = snapshot;
    this.watch(observations.map(([path, aspect]) => [path, aspect, snapshot.files.look(path, aspect).value]));
    if (result === null || !isCertain || !snapshot.isCertain) return;
    // This is the package's folder, and `os.Getwd` reads it.
    if (result.output.includes(checkout) || unloggedReads.maySeeFolder(this.folder, usesFullNames))
      variables.add("PWD");
    this.save({
      variables: Array.from(variables, (name) => [name, this.variableDigest(name)]),
      files: observations.flatMap(([path, aspect, value]) =>
        this.storedNames(path, checkout).map((name) => [name, aspect, value] as Pass["files"][number]),
      ),
      output: result.output.toString("latin1"),
      profile: result.profile && this.session.store.addBlob(result.profile),
      time: startedAt,
    });
  }

  /** Says false for a path that may have been removed during the run. */
  private observe(run: Run, path: string, how: "open" | "stat" | "listed"): boolean {
    const { snapshot, checkout, startedAt, unloggedReads } = run;
    const isOwn = isInside(path, checkout);
    const temporary = resolve(this.environment.TMPDIR || "/tmp");
    if (!isOwn && (path === temporary || /^\/(proc|sys|dev)(\/|$)/.test(path))) return true;
    const status = optionally(() => statSync(path));
    if (status === undefined) {
      const holder = ancestorsOf(dirname(path)).find((ancestor) => existsSync(ancestor)) as string;
      // The test's own temporary files, whose names differ in every run.
      if (!isOwn && holder === temporary) return true;
      snapshot.add(path, "status");
      const holderStatus = statSync(holder);
      return holderStatus.ctimeMs < startedAt - clockTick(holderStatus);
    }
    const since = status.isDirectory() ? undefined : startedAt;
    snapshot.add(path, "status", since);
    if (unloggedReads.maySeeMode(how === "stat")) snapshot.add(path, "mode", since);
    // The folders above a checkout change all the time, and a search for files asks about every folder on its way.
    const hasMeaningfulTime = isOwn || !status.isDirectory();
    if (hasMeaningfulTime && unloggedReads.maySeeTime(how === "stat" && !status.isDirectory()))
      snapshot.add(path, "time", startedAt);
    if (how !== "open") return true;
    const aspect: Aspect = status.isDirectory() ? "entries:*" : "content";
    const value = snapshot.add(path, aspect, startedAt);
    // Reading a folder tells the kind and size of its entries, and that is not logged.
    for (const name of status.isDirectory() && isOwn && !value.includes("\0") ? namesIn(value) : []) {
      this.observe(run, join(path, name), "listed");
    }
    return true;
  }

  /** A path beside the checkout may have been reached from the package's folder or by its full name: both must hold. */
  private storedNames(path: string, checkout: string): string[] {
    const fromPackage = relative(this.folder, path);
    if (isInside(path, checkout)) return [fromPackage];
    const isAncestor = isInside(checkout, path);
    return !isAncestor && path.split("/")[1] === checkout.split("/")[1] ? [path, fromPackage] : [path];
  }

  private observationsOf({ files }: Pass): Observation[] {
    return files.map(([name, aspect, value]) => [isAbsolute(name) ? name : join(this.folder, name), aspect, value]);
  }

  private watch(observations: readonly Observation[]): void {
    const { inputs } = this.session;
    if (inputs === null) return;
    const checkout = checkoutOf(this.folder);
    for (const observation of observations) if (isInside(observation[0], checkout)) inputs.note(observation);
  }

  /** Variables hold secrets, so the cache gets only digests. */
  private variableDigest(name: string): string {
    return digestOf(JSON.stringify([name, Object.hasOwn(this.environment, name) ? this.environment[name] : null]));
  }

  private passesUnder(key: string): Pass[] {
    return this.session.store.readRecord(key, z.array(passSchema)) ?? [];
  }

  /** The remote cache's passes join ours, so that an upload keeps those of other machines. */
  private async fetch(key: string): Promise<Pass[]> {
    const fetched = (await this.session.remote?.fetch(key, z.array(passSchema))) ?? [];
    if (fetched.length > 0) this.prepend(key, fetched);
    return fetched;
  }

  private prepend(key: string, latest: readonly Pass[]): Pass[] {
    const distinct = new Map([...latest, ...this.passesUnder(key)].map((pass) => [JSON.stringify(pass), pass]));
    const passes = [...distinct.values()].slice(0, mostPasses);
    this.session.store.writeRecord(key, passes);
    return passes;
  }

  /** Stores it under each name of the binary that was tried in vain. */
  private save(pass: Pass): void {
    for (const key of this.keys) {
      const passes = this.prepend(key, [pass]);
      this.session.remote?.share(key, passes);
    }
  }
}
