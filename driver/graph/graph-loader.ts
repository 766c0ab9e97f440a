// Asks the go command for the SDK's settings and the package graph, and keeps its answers for as long as they hold.

import { statSync } from "node:fs";
import { LRUCache } from "lru-cache";
import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { workingFolder } from "../../host/process/caller.ts";
import type { Origin } from "../../host/process/process.ts";
import { optionally } from "../../host/user-error.ts";
import { cacheKey, type Store } from "../../store/store.ts";
import { missingCompilerNote } from "../../toolchain/cgo/missing-compiler.ts";
import { goList, type ListedPackage } from "../../toolchain/go-list.ts";
import { findToolchain, type Toolchain } from "../../toolchain/toolchain.ts";
import type { FileStateCache } from "../inputs/file-state-cache.ts";
import { firstOutdated, type Observation, Snapshot } from "../inputs/snapshot.ts";
import type { Timeline } from "../report/timeline.ts";
import { commandLinePackage, coveragePackage, Graph } from "./graph.ts";
import { GraphInputs, observeGoCommand } from "./graph-inputs.ts";
import { TestSyntax } from "./test-syntax.ts";

export interface ToolchainRequest {
  readonly origin: Origin;
  readonly timeline: Timeline;
  /** Receives what the answer was made from, also when that fails. */
  readonly inputs: Snapshot | null;
}

export interface GraphRequest extends ToolchainRequest {
  readonly store: Store;
  readonly toolchain: Toolchain;
  /** For `go list`. */
  readonly words: string[];
  readonly onMessage: (text: string) => void;
}

interface KnownToolchain {
  readonly toolchain: Toolchain;
  /** Null if it must be asked for every time. */
  readonly observations: readonly Observation[] | null;
}

interface KnownGraph {
  readonly graph: Graph;
  readonly warnings: string;
  readonly testSyntax: TestSyntax;
  readonly observations: readonly Observation[];
}

const listingVariable = /^(GO|CGO_|GCCGO|PKG_CONFIG|XDG_)|^(PATH|HOME|TMPDIR|CC|CXX|FC|AR)$/;
const mostKept = 12;
/** The go command indexes a folder once its files are this many milliseconds old, and then trusts size and time. */
const goIndexDelay = 2000;

function placeOf(origin: Origin): string {
  const variables = Object.entries(origin.environment).filter(([name]) => listingVariable.test(name));
  return JSON.stringify([origin.folder, workingFolder(origin), variables.sort()]);
}

/** The go command lists it only for a program, but a library's atomic counters need its imports too. */
async function withCoveragePackage(
  listing: ListedPackage[],
  toolchain: Toolchain,
  words: readonly string[],
  origin: Origin,
): Promise<ListedPackage[]> {
  const paths = new Set(listing.map(({ ImportPath }) => ImportPath));
  if (!words.includes("-cover") || paths.has(coveragePackage)) return listing;
  const flags = words.filter((word) => /^-(tags|mod|modfile|overlay)=|^-race$/.test(word));
  const more = await goList(toolchain, [...flags, coveragePackage], { origin });
  return [
    ...more.filter(({ ImportPath }) => !paths.has(ImportPath)).map((listed) => ({ ...listed, DepOnly: true })),
    ...listing,
  ];
}

export class GraphLoader {
  private readonly toolchains = new LRUCache<string, KnownToolchain>({ max: mostKept });
  private readonly graphs = new LRUCache<string, KnownGraph>({ max: mostKept });

  constructor(private readonly files: FileStateCache) {}

  async load(request: GraphRequest): Promise<Graph> {
    const { origin, timeline, toolchain, words } = request;
    const key = JSON.stringify([placeOf(origin), toolchain, words]);
    const known = this.graphs.get(key);
    const holds = await timeline.span(
      "check the graph",
      () => known && !firstOutdated(known.observations, this.files) && known.testSyntax.isStillSound(),
    );
    if (known && holds) {
      if (known.warnings !== "") request.onMessage(known.warnings);
      for (const observation of request.inputs ? known.observations : []) request.inputs?.note(observation);
      return known.graph;
    }
    this.graphs.delete(key);
    return timeline.span("go list", () => this.list(key, request));
  }

  async toolchain({ origin, timeline, inputs }: ToolchainRequest, maySwitch = false): Promise<Toolchain> {
    const place = placeOf(origin) + maySwitch;
    const known = this.toolchains.get(place);
    if (known?.observations && !firstOutdated(known.observations, this.files)) return known.toolchain;
    const snapshot = new Snapshot(this.files);
    const isSdkCommand = observeGoCommand(snapshot, origin);
    // go.mod and go.work can ask for another release.
    const graphInputs = new GraphInputs(snapshot, origin);
    for (const observation of snapshot.observations) inputs?.note(observation);
    const toolchain = await timeline.span("go env", () => findToolchain(origin, maySwitch));
    graphInputs.toolchain(toolchain);
    this.toolchains.set(place, { toolchain, observations: isSdkCommand ? snapshot.observations : null });
    return toolchain;
  }

  private async list(key: string, request: GraphRequest): Promise<Graph> {
    const { origin, toolchain, words } = request;
    const snapshot = new Snapshot(this.files);
    const inputs = new GraphInputs(snapshot, origin);
    inputs.toolchain(toolchain);
    inputs.moduleFile(words);
    inputs.overlay(words, toolchain);
    let messages = "";
    const onMessage = (text: string): void => {
      messages += text;
      request.onMessage(text + missingCompilerNote(text, toolchain, origin));
    };
    let isSound = false;
    try {
      const indexed = await goList(toolchain, words, { origin, onMessage });
      inputs.listing(indexed, words, toolchain);
      const testSyntax = new TestSyntax(snapshot.observations, this.files);
      const listing = await this.withoutIndexIfDoubtful(indexed, snapshot, request);
      if (listing !== indexed) inputs.listing(listing, words, toolchain);
      isSound = listing.every((listed) => !listed.Error);
      // Outside module mode, an import could come to mean a folder that is not in the snapshot.
      const isInModules = listing.every(
        ({ Standard, Module, ImportPath }) => Standard || Module || ImportPath.startsWith(commandLinePackage),
      );
      const graph = new Graph(await withCoveragePackage(listing, toolchain, words, origin), words);
      const warnings = messages.match(/^go: warning.*\n/gm)?.join("") ?? "";
      const { observations } = snapshot;
      if (isSound && isInModules) this.graphs.set(key, { graph, warnings, observations, testSyntax });
      return graph;
    } finally {
      if (request.inputs && !isSound) inputs.everything(words.includes("-test"));
      for (const observation of request.inputs ? snapshot.observations : []) request.inputs?.note(observation);
    }
  }

  /**
   * The go command's own index misses an edit that keeps a file's size and time. Where a file was changed later than
   * its time says, the listing is made once more without the index, and it is noted if both agree.
   */
  private async withoutIndexIfDoubtful(
    listing: ListedPackage[],
    snapshot: Snapshot,
    { origin, store, toolchain, words, onMessage }: GraphRequest,
  ): Promise<ListedPackage[]> {
    const doubtful = snapshot.observations.filter(([path, aspect]) => {
      const status = aspect.endsWith("summary") ? optionally(() => statSync(path)) : undefined;
      return status !== undefined && status.ctimeMs - status.mtimeMs >= goIndexDelay;
    });
    if (doubtful.length === 0) return listing;
    const text = JSON.stringify(listing);
    const key = cacheKey("sound listing", digestOf(text), doubtful);
    if (snapshot.isCertain && store.readRecord(key, z.boolean())) return listing;
    const GODEBUG = [origin.environment.GODEBUG, "goindex=0"].filter(Boolean).join(",");
    const direct = await goList(toolchain, words, { origin, environment: { GODEBUG } }).catch((error: Error) => {
      onMessage(`${error.message}\n`);
      throw Object.assign(error, { message: "" });
    });
    if (JSON.stringify(direct) !== text) return direct;
    if (snapshot.isCertain) store.writeRecord(key, true);
    return listing;
  }
}
