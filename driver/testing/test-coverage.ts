// `simmer test -cover`: gives each test binary a folder for its counters, and joins the profiles that they write.

import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf, writeAtomically } from "../../host/files.ts";
import { runTool } from "../../host/process/process.ts";
import { optionally, UserError } from "../../host/user-error.ts";
import type { Blob } from "../../store/store.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import type { Coverage } from "../sources/coverage.ts";

export interface CoveredRun {
  readonly words: string[];
  readonly environment: Record<string, string>;
  /** Takes what the binary has written into the joined profile, and gives it. */
  readonly collect: () => Buffer | undefined;
}

export class TestCoverage {
  private readonly profiles = new Map<PackageNode, Buffer>();
  private listed: Promise<[path: string, metaData: Blob][]> | null = null;

  constructor(
    private readonly session: Session,
    private readonly coverage: Coverage,
    private readonly tested: readonly PackageNode[],
  ) {}

  /** Names what a test reports beyond what its binary holds. */
  async identity(): Promise<string> {
    return (await this.listedPackages()).map(([, blob]) => blob.digest).join();
  }

  add(tested: PackageNode, profile: Buffer | undefined): Buffer | undefined {
    if (profile) this.profiles.set(tested, profile);
    return profile;
  }

  async prepareRun(tested: PackageNode): Promise<CoveredRun> {
    const folder = this.folderFor(tested);
    const listed = await this.listedPackages();
    if (listed.length > 0) {
      const MetaFileFragments = listed.map(([, blob]) => this.session.store.pathOf(blob));
      const ImportPaths = listed.map(([path]) => path);
      writeFileSync(join(folder, "metafiles.txt"), JSON.stringify({ ImportPaths, MetaFileFragments }));
    }
    return {
      words: [`-test.gocoverdir=${folder}`, `-test.coverprofile=${folder}.out`],
      environment: { GOCOVERDIR: folder },
      collect: () =>
        this.add(
          tested,
          optionally(() => readFileSync(`${folder}.out`)),
        ),
    };
  }

  /** The line for a package without tests, whose statements all count as missed. Null if it is not measured. */
  async reportUntested(tested: PackageNode): Promise<string | null> {
    const { toolchain, caller, store } = this.session;
    const isMeasured = this.coverage.settings.patterns === null || this.coverage.covers(tested);
    const metaData = isMeasured ? await this.coverage.metaDataOf(tested) : null;
    if (metaData === null) return null;
    const folder = this.folderFor(tested);
    copyFileSync(store.pathOf(metaData), join(folder, `covmeta.${metaData.digest}`));
    const covdata = (...words: string[]): Promise<{ stdout: string }> =>
      runTool([join(toolchain.GOROOT, "bin", "go"), "tool", "covdata", ...words, "-i", "."], {
        origin: { ...caller, folder },
        environment: { GOTOOLCHAIN: "local", GOFLAGS: "-buildvcs=false", GOWORK: "off" },
      });
    const { stdout } = await covdata("percent");
    await covdata("textfmt", "-o", `${folder}.out`);
    this.add(tested, readFileSync(`${folder}.out`));
    return stdout;
  }

  write(file: string): void {
    const blocks = this.tested.flatMap((node) => this.profiles.get(node) ?? []);
    const bodies = blocks.map((profile) => profile.subarray(profile.indexOf("\n") + 1));
    writeAtomically(file, Buffer.concat([Buffer.from(`mode: ${this.coverage.settings.mode}\n`), ...bodies]));
  }

  private folderFor({ listed }: PackageNode): string {
    const folder = join(this.session.scratch, `counters-${digestOf(listed.ImportPath)}`);
    mkdirSync(folder);
    return folder;
  }

  /** With -coverpkg, each test counts the statements of the selected packages on the command line, linked or not. */
  private listedPackages(): Promise<[path: string, metaData: Blob][]> {
    const { coverage } = this;
    const nodes = coverage.settings.patterns === null ? [] : this.tested.filter((node) => coverage.covers(node));
    const describe = async (node: PackageNode): Promise<[string, Blob][]> => {
      // A package that does not parse fails its own build, which says why.
      const metaData = await coverage.metaDataOf(node).catch((error: unknown) => {
        if (!(error instanceof UserError)) throw error;
      });
      return metaData ? [[node.path, metaData]] : [];
    };
    this.listed ??= Promise.all(nodes.map(describe)).then((entries) => entries.flat());
    return this.listed;
  }
}
