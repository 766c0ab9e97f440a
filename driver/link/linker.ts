// Links programs. Like the go command, this does not keep a copy of every program: the cache holds its digest,
// and a program that is in place with that digest is up to date.

import { chmodSync, close, linkSync, mkdirSync, openSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import type { Outcome } from "../../actions/actions.ts";
import type { Question } from "../../actions/link/own-link.ts";
import { blockDigestOf } from "../../host/block-digest.ts";
import { digestOf, temporaryNameBeside } from "../../host/files.ts";
import { optionally, UserError } from "../../host/user-error.ts";
import { cacheKey, fileMatches, publishFile } from "../../store/store.ts";
import type { PackageBuilder } from "../compile/package-builder.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { LinkReport } from "../report/explanation.ts";
import type { Session } from "../session/session.ts";
import { makesLibrary } from "../session/settings.ts";
import { knownDigest, noteLastLink, prepareSpare, seal } from "./last-links.ts";
import { askLinker, type LinkJob, type LinkResult, runLinkJob } from "./link-job.ts";
import { type LinkPlan, LinkPlanner } from "./link-plan.ts";

const linkRecord = z.object({ digest: z.string(), stamp: z.string() });
/** A command that links more programs than this is not one of an edit's loop, and its copies would go unused. */
const mostSpares = 4;

export interface Program {
  readonly file: string;
  /** Of its content. */
  readonly digest: string;
}

/** `inode` is that of the very file that has this digest. */
type Linked = Pick<Program, "digest"> & { readonly inode: number };

interface Described {
  readonly job: LinkJob;
  readonly recordKey: string;
  /** What the same link gave before. */
  readonly known: z.infer<typeof linkRecord> | undefined;
  started?: Promise<LinkResult>;
}

export class Linker {
  readonly reports: LinkReport[] = [];
  readonly planner: LinkPlanner;
  private scratchNames = 0;

  constructor(
    private readonly session: Session,
    builder: PackageBuilder,
  ) {
    this.planner = new LinkPlanner(session, builder);
  }

  /** Builds a program for `go build`'s purposes, and says whether that worked. */
  async install(main: PackageNode, output: string): Promise<boolean> {
    let guessed: Described | undefined;
    const plan = await this.planner.plan(main, "installed", (guess) => {
      guessed = this.describe(guess, true);
      if (!guessed.known) guessed.started = runLinkJob(this.session, guessed.job);
      // If git fails first, nothing waits for it.
      guessed.started?.catch(() => {});
    });
    if (plan === null) return false;
    if (guessed?.job.plan.identity === plan.identity) return (await this.link(guessed, output, true)) !== null;
    // A wrong guess still serves as the next link's start.
    const digest = (await guessed?.started)?.outcome.linked?.digest;
    if (guessed && digest) {
      const file = guessed.job.output;
      noteLastLink(plan.key, digest, file, false, statSync(file).ino);
    }
    return (await this.link(this.describe(plan, true), output, true)) !== null;
  }

  /** Links a program for this command alone to run. The last one of each package is kept. */
  async privateProgram(plan: LinkPlan | null, name: string, folder = this.scratchName()): Promise<Program | null> {
    if (plan === null) return null;
    const { store } = this.session;
    const { key } = plan;
    const keptName = digestOf(key);
    const file = join(folder, name);
    mkdirSync(folder, { recursive: true });
    // This fails if none is kept, or the file system has no hard links.
    optionally(() => linkSync(store.locate("programs", keptName), file));
    const linked = await this.link(this.describe(plan, false), file, false);
    if (linked === null) return null;
    const kept = join(store.folder, "programs", keptName);
    const alias = temporaryNameBeside(kept);
    this.replacing(kept, () =>
      optionally(() => {
        linkSync(file, alias);
        renameSync(alias, kept);
      }),
    );
    // Renaming one hard link onto another of the same file leaves both.
    rmSync(alias, { force: true });
    store.touch(kept);
    noteLastLink(key, linked.digest, kept, true, linked.inode);
    return { file, digest: linked.digest };
  }

  /** For a plan with probes. The answer is empty if the SDK's linker linked it. */
  ask(plan: LinkPlan, question: Question): Promise<Outcome> {
    return askLinker(this.session, this.describe(plan, false).job, question);
  }

  private scratchName(): string {
    return join(this.session.scratch, `program${++this.scratchNames}`);
  }

  private describe(plan: LinkPlan, isInstalled: boolean): Described {
    const { settings, store } = this.session;
    const { main, nodes } = plan;
    const pairs = settings.trimpath ? null : nodes.map((node) => [node.recordedFolder, node.listed.Dir]);
    const folders = pairs && JSON.stringify(pairs);
    const inputs = digestOf(`${plan.identity}\n${folders}`);
    // With an id of its own, a test binary would change with every edit, even to code that the linker drops.
    const buildId = main.isTestMain && !isInstalled ? "test" : `${inputs.slice(0, 20)}/${inputs.slice(20, 40)}`;
    const recordKey = cacheKey("link", inputs, buildId);
    const known = settings.rebuildAll ? undefined : store.readRecord(recordKey, linkRecord);
    const job = { plan, buildId, folders, output: this.scratchName() };
    return { job, recordKey, known };
  }

  private async link(described: Described, output: string, isInstalled: boolean): Promise<Linked | null> {
    const { store } = this.session;
    const { job, recordKey, known, started } = described;
    const { key } = job.plan;
    const isKnown = known && !isInstalled && knownDigest(key, output) === known.digest;
    if (known && (isKnown || fileMatches(output, known, blockDigestOf)))
      return { digest: known.digest, inode: statSync(output).ino };

    const digest = this.finish(job, await (started ?? runLinkJob(this.session, job)));
    if (digest === null) return null;
    const { ino: inode, size } = statSync(job.output);
    const stamp = this.replacing(output, () => publishFile(job.output, output));
    if (isInstalled) noteLastLink(key, digest, output, false, inode);
    else store.bytesWritten += size;
    this.session.warm.defer(() => store.writeRecord(recordKey, { digest, stamp }));
    return { digest, inode };
  }

  /** Gives the program's digest, or null if it has failed. */
  private finish(job: LinkJob, { outcome, sdkReason }: LinkResult): string | null {
    const { session, reports } = this;
    const { caller, observer, warm, store } = session;
    const { main } = job.plan;
    if (caller.signal.aborted) return null;
    const loss = outcome.exitCode === 0 ? undefined : session.loss.explain(outcome.output);
    if (loss) throw new UserError(loss);
    if (outcome.output !== "") observer.printed(main, outcome.output, outcome.exitCode !== 0);
    if (outcome.exitCode !== 0) return null;
    const { linked } = outcome;
    reports.push({ path: main.path, linker: linked ? "simmer" : "sdk", reason: sdkReason ?? "" });
    if (linked && warm.isServer && !store.isReadOnly) {
      warm.defer(() => reports.length <= mostSpares && prepareSpare(job.plan.key, store));
    }
    chmodSync(job.output, (makesLibrary(session.settings.buildMode) ? 0o666 : 0o777) & ~caller.umask);
    seal(job.output);
    return linked?.digest ?? blockDigestOf(job.output);
  }

  /** Freeing a large file takes a while, so it is held open until the user has the answer. */
  private replacing<Result>(file: string, replace: () => Result): Result {
    const isFile = this.reports.length <= mostSpares && optionally(() => statSync(file).isFile());
    const held = isFile ? optionally(() => openSync(file, "r")) : undefined;
    if (held !== undefined) this.session.warm.defer(() => close(held, () => {}));
    return replace();
  }
}
