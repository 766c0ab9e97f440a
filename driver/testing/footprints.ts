// Records which functions a test binary's run entered, and compares a later binary with that.

import { readFileSync, writeFileSync } from "node:fs";
import * as z from "zod/mini";
import { fromByteString } from "../../host/byte-strings.ts";
import { digestOf } from "../../host/files.ts";
import { optionally } from "../../host/user-error.ts";
import { hitsSuffix } from "../../linker/layout/probes.ts";
import { blobSchema, type Store } from "../../store/store.ts";
import type { LinkPlan } from "../link/link-plan.ts";
import type { Linker } from "../link/linker.ts";

export const usageSchema = z.union([
  /** `setting` is a digest of what the footprint takes for granted. */
  z.object({ setting: z.string(), footprint: blobSchema }),
  /** What the run did that makes it depend on its whole binary. */
  z.object({ doubt: z.string() }),
]);
export type Usage = z.infer<typeof usageSchema>;

/** What a run's log says of its own binary. */
export interface SelfAccess {
  /** Starting a program is logged as opening it. */
  opens: number;
  /** By `os.Stat`, or through `/proc`. */
  isInspected: boolean;
}

export class ProbedBinary {
  /** Tells apart the builds of one package that are kept side by side. */
  readonly variant: string;
  private readonly setting: string;

  /** `beside` names what else its result depends on. */
  constructor(
    private readonly linker: Linker,
    private readonly store: Store,
    private readonly plan: LinkPlan,
    readonly file: string,
    beside: string,
  ) {
    const standard = plan.nodes.flatMap(({ listed }, index) => (listed.Standard ? plan.archives[index].identity : []));
    const runtime = plan.archives[plan.nodes.findIndex(({ path }) => path === "runtime")].identity;
    this.variant = digestOf(JSON.stringify([plan.main.path, runtime, plan.flags]));
    this.setting = digestOf(JSON.stringify([standard.sort(), beside]));
  }

  /** Call it before the run. */
  prepare(): void {
    optionally(() => writeFileSync(this.file + hitsSuffix, ""));
  }

  async usage({ opens, isInspected }: SelfAccess): Promise<Usage> {
    const { plan } = this;
    if (plan.sdkReason !== undefined) return { doubt: `was linked by the SDK's linker, because ${plan.sdkReason}` };
    const hits = optionally(() => readFileSync(this.file + hitsSuffix));
    const recording = hits?.length ? (await this.linker.ask(plan, { hits })).recording : undefined;
    if (recording === undefined) return { doubt: "could not be recorded" };
    if ("doubt" in recording) return { doubt: fromByteString(recording.doubt) };
    if (isInspected || opens > recording.restarts) return { doubt: "may have read its own binary" };
    return { setting: this.setting, footprint: this.store.addBlob(recording.footprint) };
  }

  /** For each earlier run, why it says nothing of this binary. Null for the first that does. */
  async objectionsTo(usages: readonly Usage[]): Promise<(string | null | undefined)[]> {
    const footprints: Uint8Array[] = [];
    const found = usages.map((usage) => {
      if ("doubt" in usage) return `its binary changed, and its last run ${usage.doubt}`;
      if (usage.setting !== this.setting) return "the standard packages, C libraries or coverage of its binary changed";
      const footprint = this.plan.sdkReason === undefined ? this.store.readBlob(usage.footprint) : undefined;
      return footprint ? footprints.push(footprint) - 1 : "its binary changed";
    });
    const { differences = [] } = footprints.length > 0 ? await this.linker.ask(this.plan, { footprints }) : {};
    return found.map((entry) => {
      const difference = typeof entry === "number" ? differences[entry] : undefined;
      return typeof entry === "string" ? entry : difference && fromByteString(difference);
    });
  }
}
