// Runs one link: with Simmer's linker, or with the SDK's if the program needs that.

import { rmSync } from "node:fs";
import type { Outcome } from "../../actions/actions.ts";
import type { Session } from "../session/session.ts";
import { copyLastLink } from "./last-links.ts";
import { linkActionFor, type PreparedLink } from "./link-action.ts";
import type { LinkPlan } from "./link-plan.ts";
import { withRealNames } from "./real-names.ts";

/** Every compile is more urgent than a link, since something may be waiting for it. */
const linkPriority = 0;

export interface LinkJob {
  readonly plan: LinkPlan;
  /** Names the program from one link to the next. */
  readonly key: string;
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

async function forOwnLinker(session: Session, job: LinkJob): Promise<PreparedLink> {
  const { plan, key, folders, output } = job;
  const files = plan.archives.map(({ file }) => file);
  const previous = await copyLastLink(key, output);
  return { ...actionFor(session, job, plan.flags, files), link: { key, folders, previous } };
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
  const own = job.plan.sdkReason === undefined ? await run(() => forOwnLinker(session, job)) : undefined;
  const sdkReason = job.plan.sdkReason ?? own?.needsSdkLinker;
  const outcome = own && sdkReason === undefined ? own : await run(() => forSdkLinker(session, job));
  return { outcome, sdkReason };
}
