// Remembers the tests that passed, by content: the code that ran, its flags, and the files and variables that it read.
// The testing package logs those reads. Paths are stored from the package's folder, so another checkout can use them.

import { existsSync, readFileSync, type Stats, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import * as z from "zod/mini";
import { fromByteString, hasStrayBytes, systemPath } from "../../host/byte-strings.ts";
import { digestOf } from "../../host/files.ts";
import { ancestorsOf, checkoutOf, isInside } from "../../host/paths.ts";
import type { Environment } from "../../host/process/process.ts";
import { optionally } from "../../host/user-error.ts";
import { blobSchema, cacheKey, type Store } from "../../store/store.ts";
import type { PackageNode } from "../graph/graph.ts";
import { type Aspect, clockTick, namesIn } from "../inputs/file-state-cache.ts";
import { firstOutdated, type Observation, Snapshot } from "../inputs/snapshot.ts";
import type { Session } from "../session/session.ts";
import { ChangedFiles } from "./changed-files.ts";
import { binaryArguments, type TestCommandLine } from "./flags.ts";
import { type ProbedBinary, type SelfAccess, type Usage, usageSchema } from "./footprints.ts";
import { FolderListings, isLeftInTemporaryFolder, isSavedState } from "./own-files.ts";
import type { UnloggedReads } from "./unlogged-reads.ts";

const passSchema = z.object({
  variables: z.array(z.tuple([z.string(), z.string()])),
  files: z.array(z.tuple([z.string(), z.enum(["content", "status", "mode", "time", "entries:*"]), z.string()])),
  /** A character for each byte. */
  output: z.string(),
  profile: z.optional(blobSchema),
  /** When its run began. Earlier releases leave it out. */
  time: z.optional(z.number()),
  /** Only in the passes that other binaries of the package may use. */
  usage: z.optional(usageSchema),
});
type Pass = z.infer<typeof passSchema>;

/** What a test that passed has written. */
export interface TestResult {
  readonly output: Buffer;
  /** Of its coverage. */
  readonly profile: Buffer | undefined;
}

interface RunStart {
  readonly startedAt: number;
  readonly listings: FolderListings;
  readonly changedFiles: ChangedFiles;
}

/** What is known of one run while its log is read. */
interface Run extends RunStart {
  readonly snapshot: Snapshot;
  readonly checkout: string;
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

/** A blob's stamp differs from one machine to the next. */
function identityOf(pass: Pass): string {
  return JSON.stringify(pass, (name, value) => (name === "stamp" ? undefined : value));
}

/** No pass from before now counts, not even one in the remote cache. */
export function expireTestResults(store: Store): void {
  store.writeRecord(expiryKey(), Date.now());
}

export class ResultCache {
  readonly isEnabled: boolean;
  /** Why the latest pass does not hold. */
  private objection: string | undefined;
  /** The names of the binary that were tried in vain. */
  private readonly keys: string[] = [];
  private expiry: number | undefined;
  private probed: ProbedBinary | null = null;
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

  /** Why no pass holds. */
  get reason(): string {
    if (!this.isEnabled) return "this command's results are not cached";
    if (this.objection !== undefined) return this.objection;
    const { culprit } = this.changedFiles();
    return culprit === undefined ? "it has no earlier pass" : `${this.nameOf(culprit)} changed during its last run`;
  }

  /** An earlier pass that still holds. `binary` is one name for the binary's content, of several. */
  async find(binary: string): Promise<TestResult | undefined> {
    if (!this.isEnabled) return undefined;
    const key = cacheKey("test", binary, this.words);
    const pass = await this.search(key, (passes) => passes.find((candidate) => this.objectionTo(candidate) === null));
    if (pass === undefined) this.keys.push(key);
    return pass && this.use(pass);
  }

  /** An earlier pass of another binary, which differs from this one only in what the run did not use. */
  async findByUsage(binary: ProbedBinary): Promise<TestResult | undefined> {
    this.probed = binary;
    const refused = new Set<string>();
    let reason: string | undefined;
    const pass = await this.search(this.usageKey(binary), async (all) => {
      const passes = all.filter((candidate) => !refused.has(identityOf(candidate)));
      const objections = passes.map((candidate) => this.objectionTo(candidate));
      const candidates = passes.filter((_, index) => objections[index] === null);
      const differences = await binary.objectionsTo(candidates.map(({ usage }) => usage as Usage));
      reason ??= objections[0] ?? differences[0] ?? undefined;
      for (const candidate of passes) refused.add(identityOf(candidate));
      return candidates[differences.indexOf(null)];
    });
    this.objection = reason ?? this.objection;
    if (pass === undefined) binary.prepare();
    return pass && this.use(pass);
  }

  /** Call it just before a run, and give its value to `record`. */
  begin(): RunStart {
    const changedFiles = this.changedFiles();
    changedFiles.capture();
    return { listings: new FolderListings(this.folder), changedFiles, startedAt: Date.now() };
  }

  /** Takes note of a run. `result` is null if it is not to be cached. */
  async record(
    logFile: string,
    start: RunStart,
    unloggedReads: UnloggedReads,
    result: TestResult | null,
  ): Promise<void> {
    const log = optionally(() => readFileSync(logFile, "latin1")) ?? "";
    if (!log.startsWith(logStart) || !log.endsWith("\n")) return;
    const checkout = checkoutOf(this.folder);
    const snapshot = new Snapshot(this.session.warm.files);
    const variables = new Set(runtimeVariables);
    const run = { ...start, snapshot, checkout, unloggedReads };
    const removed: string[] = [];
    let usesFullNames = false;
    let folder = this.folder;
    const lines = log.slice(logStart.length).split("\n").slice(0, -1);
    const self: SelfAccess = { opens: 0, isInspected: false };
    const observed = new Set<string>();
    let lastVariable: string | undefined;
    for (const line of lines) {
      // Code that asks for a variable in a loop logs it hundreds of thousands of times.
      if (line === lastVariable) continue;
      const [, operation, name] = /^(getenv|chdir|stat|open) (.*)$/s.exec(fromByteString(line)) ?? [];
      if (operation === undefined) return;
      if (operation === "getenv") {
        if (hasStrayBytes(name)) return;
        variables.add(name);
        lastVariable = line;
        continue;
      }
      // Go refuses such a name without asking the system.
      if (name.includes("\0")) continue;
      const how = operation === "open" ? "open" : "stat";
      const path = resolve(folder, name);
      if (path === this.probed?.file || /^\/proc\/[^/]+\/exe$/.test(path)) {
        if (how === "open") self.opens++;
        else self.isInspected = true;
      } else if (!observed.has(how + path) && !this.observe(run, path, how)) removed.push(path);
      observed.add(how + path);
      usesFullNames ||= isInside(name, checkout);
      if (operation === "chdir") folder = name;
    }
    const { observations } = snapshot;
    this.watch(observations.map(([path, aspect]) => [path, aspect, snapshot.files.look(path, aspect).value]));
    const unsettled = [...removed, ...snapshot.uncertainPaths];
    start.changedFiles.save(unsettled);
    if (result === null || unsettled.length > 0) return;
    // This is the package's folder, and `os.Getwd` reads it.
    if (result.output.includes(checkout) || unloggedReads.maySeeFolder(this.folder, usesFullNames))
      variables.add("PWD");
    const pass: Pass = {
      variables: Array.from(variables, (name) => [name, this.variableDigest(name)]),
      files: observations.flatMap(([path, aspect, value]) =>
        this.storedNames(path, checkout).map((name) => [name, aspect, value] as Pass["files"][number]),
      ),
      output: result.output.toString("latin1"),
      profile: result.profile && this.session.store.addBlob(result.profile),
      time: start.startedAt,
    };
    this.save(pass, this.keys);
    const { probed } = this;
    if (probed) this.save({ ...pass, usage: await probed.usage(self) }, [this.usageKey(probed)]);
  }

  private changedFiles(): ChangedFiles {
    return new ChangedFiles(this.session.store, this.session.warm.files, this.folder);
  }

  private nameOf(path: string): string {
    return relative(this.session.caller.folder, path) || ".";
  }

  private usageKey({ variant }: ProbedBinary): string {
    return cacheKey("test by usage", variant, this.words);
  }

  /** Chooses among the local passes, and then among the remote cache's. */
  private async search(
    key: string,
    choose: (passes: readonly Pass[]) => Promise<Pass | undefined> | Pass | undefined,
  ): Promise<Pass | undefined> {
    const { remote } = this.session;
    const local = await choose(this.passesUnder(key));
    if (local && remote?.mayLack(key)) remote.share(key, this.passesUnder(key));
    return local ?? choose(await this.fetch(key));
  }

  /** Null if all that the pass read from outside its binary is the same. */
  private objectionTo(pass: Pass): string | null {
    const { store, warm } = this.session;
    this.expiry ??= store.readRecord(expiryKey(), z.number()) ?? 0;
    if ((pass.time ?? 0) < this.expiry) return "the test cache was cleaned";
    if (pass.profile !== undefined && !store.has(pass.profile)) return "its coverage is no longer in the cache";
    const variable = pass.variables.find(([name, digest]) => this.variableDigest(name) !== digest);
    if (variable) return `$${variable[0]} changed`;
    const file = firstOutdated(this.observationsOf(pass), warm.files);
    return file ? `${this.nameOf(file[0])} changed` : null;
  }

  private use(pass: Pass): TestResult {
    this.save({ ...pass, usage: undefined }, this.keys);
    this.watch(this.observationsOf(pass));
    return {
      output: Buffer.from(pass.output, "latin1"),
      profile: pass.profile && this.session.store.readBlob(pass.profile),
    };
  }

  /** Says false for a path that may have been removed during the run. */
  private observe(run: Run, path: string, how: "open" | "stat" | "listed"): boolean {
    const { snapshot, checkout, unloggedReads, listings, changedFiles } = run;
    const isOwn = isInside(path, checkout);
    const temporary = resolve(this.environment.TMPDIR || "/tmp");
    if (!isOwn && (path === temporary || /^\/(proc|sys|dev)(\/|$)/.test(path))) return true;
    const status = optionally(() => statSync(systemPath(path)));
    const isState = !isOwn && isSavedState(path, this.environment);
    const isUntouched = (seen: Stats): boolean => seen.ctimeMs < run.startedAt - clockTick(seen);
    if (status === undefined) {
      const holder = ancestorsOf(dirname(path)).find((ancestor) => existsSync(systemPath(ancestor))) as string;
      // The test's own temporary files, whose names differ in every run.
      if (!isOwn && holder === temporary) return true;
      snapshot.add(path, "status");
      return isState || listings.wasAbsent(path, holder) || isUntouched(statSync(systemPath(holder)));
    }
    if (!isOwn && isLeftInTemporaryFolder(path, temporary, run.startedAt)) return true;
    // The log does not tell a write from a read, and what a run saves for its user is no input.
    if (isState && !isUntouched(status)) return true;
    const isAsBefore = status.isDirectory()
      ? listings.hasSameEntries(path)
      : !isUntouched(status) && changedFiles.isRestored(path);
    const startedAt = isAsBefore ? undefined : run.startedAt;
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
    const distinct = new Map([...latest, ...this.passesUnder(key)].map((pass) => [identityOf(pass), pass]));
    const passes = [...distinct.values()].slice(0, mostPasses);
    this.session.store.writeRecord(key, passes);
    return passes;
  }

  private save(pass: Pass, keys: readonly string[]): void {
    for (const key of keys) {
      const passes = this.prepend(key, [pass]);
      this.session.remote?.share(key, passes);
    }
  }
}
