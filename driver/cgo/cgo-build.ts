// Turns a package that imports "C" into Go files and objects for its compile action. docs/cgo.md describes the steps.

import { externalLinkMark } from "../../actions/actions.ts";
import { isInside } from "../../host/paths.ts";
import { UserError } from "../../host/user-error.ts";
import type { Blob } from "../../store/store.ts";
import { FlagRules } from "../../toolchain/cgo/flag-rules.ts";
import { type CFlags, resolveFlags } from "../../toolchain/cgo/flags.ts";
import { CgoTools, type Language, languageOf, languages, linkProbe } from "../../toolchain/cgo/tools.ts";
import type { PackageNode } from "../graph/graph.ts";
import { GraphInputs } from "../graph/graph-inputs.ts";
import { includeCandidates } from "../inputs/included-files.ts";
import type { Session } from "../session/session.ts";
import type { PackageSources } from "../sources/package-sources.ts";
import { type StepResult, ToolSteps } from "../sources/tool-steps.ts";
import { type CompilerFacts, compilerFacts } from "./compiler-facts.ts";
import { linkInputsOf } from "./link-inputs.ts";
import { headerCandidates, inFolder, operandsOf } from "./search-paths.ts";

function foreignSources({ listed }: PackageNode): string[] {
  return [...listed.CFiles, ...listed.CXXFiles, ...listed.MFiles, ...listed.FFiles, ...listed.SFiles];
}

/** What the packages of one build share. */
export class CgoBuilds {
  private readonly facts = new Map<Language, Promise<CompilerFacts>>();
  /** A package and its variants under test have the same C, so they take turns and the later ones find it cached. */
  private readonly turns = new Map<string, Promise<unknown>>();

  constructor(readonly session: Session) {}

  factsOf(language: Language): Promise<CompilerFacts> {
    const facts = this.facts.get(language) ?? compilerFacts(this.session, language);
    this.facts.set(language, facts);
    return facts;
  }

  addTo(sources: PackageSources): Promise<void> {
    const { Dir } = sources.node.listed;
    const start = (): Promise<void> => this.build(sources);
    const turn = (this.turns.get(Dir) ?? Promise.resolve()).then(start, start);
    this.turns.set(Dir, turn);
    return turn;
  }

  private async build(sources: PackageSources): Promise<void> {
    const { toolchain, caller, inputs } = this.session;
    const { node } = sources;
    const { listed } = node;
    const names = [...listed.CgoFiles, ...listed.HFiles, ...foreignSources(node)];
    // `simmer watch` must know of them all, even if the first step fails.
    if (inputs) for (const name of names) sources.digestOf(name);
    await this.factsOf(languages.c);
    const steps = new ToolSteps(this.session, sources, "cgo", names);
    const rules = new FlagRules(toolchain.GOROOT, toolchain);
    const declared = {
      CPPFLAGS: listed.CgoCPPFLAGS,
      CFLAGS: listed.CgoCFLAGS,
      CXXFLAGS: listed.CgoCXXFLAGS,
      FFLAGS: listed.CgoFFLAGS,
      LDFLAGS: listed.CgoLDFLAGS,
      pkgConfig: listed.CgoPkgConfig,
    };
    const folder = steps.folder === listed.Dir ? listed.Dir : caller.folder;
    const flags = await resolveFlags(declared, rules, toolchain, { ...caller, folder });
    if (listed.MFiles.length > 0) flags.LDFLAGS.push("-lobjc");
    if (listed.FFiles.length > 0 && /^$|gfortran/.test(toolchain.FC)) flags.LDFLAGS.push("-lgfortran");
    const watched = inputs && new GraphInputs(inputs, caller);
    await new CgoBuild(this, sources, steps, flags).run(rules).catch((error: unknown) => {
      // A tool that fails does not say which headers it read, or missed.
      watched?.everything(false);
      throw error;
    });
  }
}

class CgoBuild {
  private readonly tools: CgoTools;
  private readonly includes: string[];
  private readonly objects = new Map<string, Promise<StepResult>>();

  constructor(
    private readonly builds: CgoBuilds,
    private readonly sources: PackageSources,
    private readonly steps: ToolSteps,
    private readonly flags: CFlags,
  ) {
    const { toolchain, caller } = builds.session;
    const { root, work, folder } = steps;
    this.includes = [...new Set([folder, sources.node.listed.Dir])];
    this.tools = new CgoTools({
      goRoot: toolchain.GOROOT,
      settings: toolchain,
      origin: { ...caller, folder },
      flags,
      work,
      includes: this.includes,
      recordedFolders: [[root, this.recordedRoot]],
    });
  }

  /** As under `go build -trimpath`. */
  private get recordedRoot(): string {
    const { recordedFolder, listed } = this.sources.node;
    return `/_/${recordedFolder.slice(0, recordedFolder.length - (listed.Dir.length - this.steps.root.length))}`;
  }

  async run(rules: FlagRules): Promise<void> {
    const { sources } = this;
    const { listed } = sources.node;
    for (const name of listed.SFiles) {
      if (/^(TEXT|DATA|GLOBL)/m.test(sources.read(name).toString("latin1")))
        throw new UserError(`package using cgo has Go assembly file ${name}`);
    }
    const translation = await this.translate(rules);
    const generated = this.takeGenerated(translation.files);
    const cFiles = [...generated.filter((name) => name.endsWith(".c")), ...foreignSources(sources.node)];
    const objects = await this.compileAll(cFiles);
    const blobs = objects.map(({ files }) => files[0][1]);
    sources.operands.push(...generated.filter((name) => name.endsWith(".go")));
    for (const [index, name] of cFiles.entries()) if (name !== linkProbe) sources.add(`${name}.o`, blobs[index]);
    const linker = listed.CXXFiles.length > 0 ? languages.cxx : languages.c;
    sources.linkFlags = this.flags.LDFLAGS;
    for (const [name, blob] of (await this.dynamicImports(blobs, linker)).files) sources.add(name, blob);
    sources.warnings += [translation, ...objects].map(({ output }) => output).join("");
  }

  private takeGenerated(files: StepResult["files"]): string[] {
    for (const [name, blob] of files) this.sources.generated.set(name, blob);
    const names = files.map(([name]) => name);
    this.steps.provide(names.filter((name) => !name.endsWith(".go")));
    return names;
  }

  private async keyFor(language: Language): Promise<unknown[]> {
    const flags = [...this.flags.CPPFLAGS, ...this.flags[language.flags]].map((flag) => this.steps.portable(flag));
    const { GOOS, GOARCH } = this.builds.session.toolchain;
    return [(await this.builds.factsOf(language)).identity, GOOS, GOARCH, flags, this.recordedRoot];
  }

  private async translate(rules: FlagRules): Promise<StepResult> {
    const { steps } = this;
    const { path, listed } = this.sources.node;
    const { objectHeader, toolchain } = this.builds.session;
    const exceptions = [toolchain.CGO_LDFLAGS_ALLOW, toolchain.CGO_LDFLAGS_DISALLOW];
    const files = new Map(listed.CgoFiles.map((name) => [steps.fileOf(name), steps.fileOf(name)]));
    return steps.perform({
      title: "cgo",
      key: [path, objectHeader, await this.keyFor(languages.c), this.flags.LDFLAGS, exceptions],
      sources: listed.CgoFiles,
      run: (into) => this.tools.translate(path, files, rules, into),
      // cgo does not say which headers it read, but the C that it wrote for each file includes the same.
      alsoRead: async (written) => {
        const preambles = this.takeGenerated(written).filter((name) => name.endsWith(".cgo2.c"));
        return (await this.compileAll(preambles)).flatMap((object) => steps.filesRead(object));
      },
    });
  }

  /** Waits for all, so that what does compile is cached, and the first error is always the same one. */
  private async compileAll(names: readonly string[]): Promise<StepResult[]> {
    const pending = names.map((name) => {
      const object = this.objects.get(name) ?? this.compile(name);
      this.objects.set(name, object);
      return object;
    });
    await Promise.allSettled(pending);
    const objects: StepResult[] = [];
    for (const object of pending) objects.push(await object);
    return objects;
  }

  private async compile(name: string): Promise<StepResult> {
    const { steps, flags } = this;
    const language = languageOf(name);
    const { headerFolders } = await this.builds.factsOf(language);
    const file = steps.fileOf(name);
    return steps.perform({
      title: `cc ${name}`,
      key: await this.keyFor(language),
      sources: [name],
      run: async (into) => {
        // `__FILE__` is the bare name, as under the go command.
        const { object, output, read } = await this.tools.compile(
          file === `${steps.folder}/${name}` ? name : file,
          into,
        );
        const named = operandsOf([...flags.CPPFLAGS, ...flags[language.flags]], /^-(I|iquote|isystem|idirafter)/);
        const whole = (paths: string[]): string[] => paths.map((path) => inFolder(steps.folder, path));
        const candidates = headerCandidates(whole(read), whole([...this.includes, ...named]), headerFolders);
        // The assembler and Fortran read files that the preprocessor does not list.
        const own = whole(read).filter((path) => !headerFolders.some((folder) => isInside(path, folder)));
        const folders = whole([...this.includes, ...named]);
        const included = includeCandidates(own, folders, this.builds.session.warm.files);
        return { files: [["object.o", object]], output, read: [...candidates, ...included] };
      },
    });
  }

  private async dynamicImports(objects: readonly Blob[], linker: Language): Promise<StepResult> {
    const { sources } = this;
    const { store, objectHeader } = this.builds.session;
    const { Name, Dir, SysoFiles } = sources.node.listed;
    const files = [...objects.map((blob) => store.pathOf(blob)), ...SysoFiles.map((name) => `${Dir}/${name}`)];
    const libraries = linkInputsOf(this.builds.session, this.flags.LDFLAGS, await this.builds.factsOf(linker));
    return this.steps.perform({
      title: "find the libraries of",
      key: [Name, objectHeader, objects.map(({ digest }) => digest), this.flags.LDFLAGS, libraries],
      sources: SysoFiles,
      run: async (into) => {
        const list = await this.tools.dynamicImports(Name, files, linker, into);
        return { files: [list ? ["_cgo_import.go", list] : [externalLinkMark, Buffer.alloc(0)]], output: "" };
      },
    });
  }
}
