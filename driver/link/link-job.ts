// Runs one link: with Simmer's linker, or with the SDK's if the program needs that.

import { rmSync } from "node:fs";
import { type Action, type Outcome, parseAction } from "../../actions/actions.ts";
import type { RunOptions } from "../../actions/pool/pool.ts";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import type { Session } from "../session/session.ts";
import { copyLastLink } from "./last-links.ts";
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

type Prepared = RunOptions & { readonly action: Action };

function actionFor(session: Session, job: LinkJob, flags: readonly string[], files: readonly string[]): Prepared {
  const { nodes, main, modinfo } = job.plan;
  const config = formatImportConfig(nodes.map((node, index) => [node.path, files[index]])) + modinfo;
  const action = parseAction([
    "link",
    `-buildid=${job.buildId}`,
    ...flags,
    `-o=${job.output}`,
    "-importcfg=importcfg",
    `-goroot=${session.toolchain.GOROOT}`,
    files[nodes.indexOf(main)],
  ]);
  return { action, contents: new Map([["importcfg", Buffer.from(config)]]) };
}

async function forOwnLinker(session: Session, job: LinkJob): Promise<Prepared> {
  const { plan, key, folders, output } = job;
  const files = plan.archives.map(({ file }) => file);
  const previous = await copyLastLink(key, output);
  return { ...actionFor(session, job, plan.flags, files), link: { key, folders, previous } };
}

function forSdkLinker(session: Session, job: LinkJob): Prepared {
  const { nodes, archives, flags, cLinker } = job.plan;
  rmSync(job.output, { force: true });
  const files = archives.map((archive, index) =>
    job.folders === null ? archive.file : withRealNames(session, nodes[index], archive),
  );
  return { ...actionFor(session, job, [`-extld=${cLinker}`, ...flags], files), link: { scratch: session.scratch } };
}

/** `sdkReason` says why the SDK's linker ran, if it did. */
export async function runLinkJob(
  session: Session,
  job: LinkJob,
): Promise<{ outcome: Outcome; sdkReason: string | undefined }> {
  const { main } = job.plan;
  const run = (prepare: () => Prepared | Promise<Prepared>): Promise<Outcome> =>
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
