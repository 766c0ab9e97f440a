// Runs one link: with Simmer's linker, or with the SDK's if the program needs that.

import { rmSync } from "node:fs";
import type { Outcome } from "../../actions/actions.ts";
import type { DriverLink, Question } from "../../actions/link/own-link.ts";
import { digestOf } from "../../host/files.ts";
import type { Session } from "../session/session.ts";
import { copyLastLink } from "./last-links.ts";
import { linkActionFor, type PreparedLink } from "./link-action.ts";
import type { LinkPlan } from "./link-plan.ts";
import { withRealNames } from "./real-names.ts";

/** Every compile is more urgent than a link, since something may be waiting for it. */
const linkPriority = 0;

export interface LinkJob {
  readonly plan: LinkPlan;
  readonly buildId: string;
  /** Null under -trimpath. */
  readonly folders: string | null;
  /** A private name. */
  readonly output: string;
}

function actionFor(session: Session, job: LinkJob, flags: readonly string[], files: readonly string[]): PreparedLink {
  const { nodes, main, modinfo } = job.plan;
  const byPath = nodes.map((node, index) => [node.path, files[index]] as const);
  const words = [`-buildid=${job.buildId}`, ...flags, `-o=${job.output}`];
  return linkActionFor(session, byPath, files[nodes.indexOf(main)], words, modinfo);
}

function forOwnLinker(session: Session, job: LinkJob, more: Pick<DriverLink, "previous" | "question">): PreparedLink {
  const { plan, folders } = job;
  const files = plan.archives.map(({ file }) => file);
  const probedIdentity = plan.hasProbes ? plan.identity + digestOf(folders ?? "") : undefined;
  return { ...actionFor(session, job, plan.flags, files), link: { key: plan.key, folders, probedIdentity, ...more } };
}

function forSdkLinker(session: Session, job: LinkJob): PreparedLink {
  const { nodes, archives, flags, cLinker } = job.plan;
  rmSync(job.output, { force: true });
  const files = archives.map((archive, index) =>
    job.folders === null ? archive.file : withRealNames(session, nodes[index], archive),
  );
  return { ...actionFor(session, job, [`-extld=${cLinker}`, ...flags], files), link: { scratch: session.scratch } };
}

export interface LinkResult {
  readonly outcome: Outcome;
  /** Why the SDK's linker ran, if it did. */
  readonly sdkReason: string | undefined;
}

export async function runLinkJob(session: Session, job: LinkJob): Promise<LinkResult> {
  const { main } = job.plan;
  const run = (prepare: () => PreparedLink | Promise<PreparedLink>): Promise<Outcome> =>
    session.scheduler.run({
      title: `link ${main.path}`,
      priority: linkPriority,
      onStart: () => session.observer.linking(main),
      prepare,
    });
  const patchLast = async (): Promise<PreparedLink> =>
    forOwnLinker(session, job, { previous: await copyLastLink(job.plan.key, job.output) });
  const own = job.plan.sdkReason === undefined ? await run(patchLast) : undefined;
  const sdkReason = job.plan.sdkReason ?? own?.needsSdkLinker;
  const outcome = own && sdkReason === undefined ? own : await run(() => forSdkLinker(session, job));
  return { outcome, sdkReason };
}

/** Asks Simmer's linker about a test binary that has probes. */
export function askLinker(session: Session, job: LinkJob, question: Question): Promise<Outcome> {
  return session.scheduler.run({
    title: `${"hits" in question ? "record" : "compare"} ${job.plan.main.path}`,
    // Before the next link, which might drop this program from memory.
    priority: linkPriority + 1 / 2,
    onStart: () => {},
    prepare: () => forOwnLinker(session, job, { previous: undefined, question }),
  });
}
