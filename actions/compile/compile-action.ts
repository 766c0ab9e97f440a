// The compile action: reads a package's inputs, runs the compiler and the assembler, and writes the outputs.

import { basename, extname } from "node:path";
import * as z from "zod/mini";
import { lastStage, stages } from "../../compiler/codegen/compile-function.ts";
import {
  type CompiledPackage,
  type CompileErrors,
  type CompileOptions,
  compilePackage,
  helpWithPackage,
} from "../../compiler/compile.ts";
import type { CoverageConfig, Instrumentation } from "../../compiler/lower/options.ts";
import { type ArchiveMember, readArchive, writeArchive } from "../../compiler/object/archive.ts";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";
import { type ActionFiles, concatenated, withScratchFolder } from "../../host/files.ts";
import { usageError } from "../../host/flags.ts";
import { ExitCode, isSystemError, UserError } from "../../host/user-error.ts";
import { Store } from "../../store/store.ts";
import { SdkAssembler } from "../../toolchain/assembler.ts";
import { recordedName } from "../../toolchain/recorded-names.ts";
import { objectHeaderOf } from "../../toolchain/standard-library.ts";
import { checkObjectHeader, findToolchain } from "../../toolchain/toolchain.ts";
import { type CompileAction, externalLinkMark, isGoFile, type Outcome } from "../actions.ts";
import { prepareStandardInterfaces } from "../standard-action.ts";
import { EmbeddedOnDisk, readEmbedConfig } from "./embedded-files.ts";
import { ImportFinder } from "./import-finder.ts";
import { declaredEmbeds, selectSources } from "./selection.ts";
import { batchesFor, helpersOf, type Membership } from "./teamwork.ts";

const errorsShown = 10;

const coverageConfigSchema = z.object({
  MetaVar: z.string(),
  MetaLen: z.int(),
  MetaHash: z.string().check(z.regex(/^[0-9a-f]{32}$/)),
  CounterPrefix: z.string(),
  PkgIdVar: z.string(),
  CounterMode: z.enum(["set", "count", "atomic", "regonly", "testmain"]),
  CounterGranularity: z.enum(["perblock", "perfunc"]),
});

function readCoverageConfig(name: string, files: ActionFiles): CoverageConfig {
  const config = coverageConfigSchema.safeParse(files.readJson(name)).data;
  if (!config) throw new UserError(`${name}: expected what go tool cover writes for -coveragecfg`);
  return config;
}

function systemObjects({ files: names, objects }: CompileAction, files: ActionFiles): ArchiveMember[] {
  const archived = objects.flatMap((name) => readArchive(files.read(name)));
  const loose = names.flatMap((name, index) => {
    if (basename(name) === externalLinkMark) return { name: externalLinkMark, data: new Uint8Array(0) };
    return /\.(o|syso)$/.test(name) ? { name: `system${index}${extname(name)}`, data: files.read(name) } : [];
  });
  return [...archived, ...loose];
}

/** The stage is checked here, on the thread, so that parsing an action does not load the code generator. */
function printedStageOf({ dump, S }: CompileAction): string | null {
  if (dump === undefined) return S ? lastStage : null;
  if (!stages.includes(dump)) throw usageError(`compile: -dump must be one of ${stages.join(", ")}`);
  return dump;
}

function instrumentationOf({ race, d }: CompileAction): Instrumentation {
  const settings = d.flatMap((list) => list.split(","));
  const isOn = (name: string, byDefault: boolean): boolean => {
    const last = settings.findLast((setting) => setting.startsWith(name));
    return last === undefined ? byDefault : !last.endsWith("=0");
  };
  return { detectsRaces: race, checksPointers: isOn("checkptr", race), countsEdges: isOn("libfuzzer", false) };
}

/** Spells cgo's names for what C declares as the user wrote them. */
function withCNames(text: string): string {
  return text.replace(/\b_C2?(type|func|var|macro)_\B/g, "C.");
}

function printed(lines: readonly string[]): string {
  return fromByteString(lines.map((line) => (line.endsWith("\n") ? line : `${line}\n`)).join(""));
}

function failure({ errors }: CompileErrors, showAll: boolean): Outcome {
  const shown = showAll || errors.length <= errorsShown ? errors : errors.slice(0, errorsShown);
  // Like gc, this gives the position of the last error that it shows.
  const ending =
    shown === errors ? [] : [`${/^.*?:\d+(:\d+)?: /.exec(shown[errorsShown - 1])?.[0] ?? ""}too many errors`];
  return { exitCode: ExitCode.toolFailure, output: withCNames(printed([...shown, ...ending])) };
}

function compileOrExplain(options: CompileOptions): CompiledPackage | CompileErrors {
  try {
    return compilePackage(options);
  } catch (error) {
    if (error instanceof UserError || isSystemError(error)) throw error;
    const { message, stack } = error as Error;
    const detail = process.env.SIMMER_TRACEBACK ? stack : `${message}\n\tset SIMMER_TRACEBACK=1 to see where it arose`;
    return { errors: [`internal compiler error in package ${options.path}: ${detail}`] };
  }
}

class Compilation {
  private readonly finder: ImportFinder;

  constructor(
    private action: CompileAction,
    private files: ActionFiles,
    private readonly announceInterface: () => void,
    private readonly functionCache: Uint8Array | null | undefined,
    private readonly membership: Membership | undefined,
  ) {
    this.finder = new ImportFinder(action, files);
  }

  async run(): Promise<Outcome> {
    const objectHeader =
      this.action.objectheader ??
      this.finder.objectHeader() ??
      (await objectHeaderOf(await findToolchain(), new Store(), []));
    checkObjectHeader(objectHeader);
    if (this.action.select) [this.action, this.files] = selectSources(this.action, this.files, objectHeader);
    const { action, files } = this;
    if (!action.files.some((name) => name.endsWith(".s"))) return this.compile(objectHeader, null);
    const goRoot = action.goroot === undefined ? (await findToolchain()).GOROOT : files.resolve(action.goroot);
    return withScratchFolder((scratch) =>
      this.compile(objectHeader, new SdkAssembler(action, files, { goRoot, objectHeader, scratch })),
    );
  }

  private async compile(objectHeader: string, assembler: SdkAssembler | null): Promise<Outcome> {
    const { action, files, finder } = this;
    const declared = action.select ? declaredEmbeds(action, files) : null;
    const locations = action.embedcfg === undefined ? declared : readEmbedConfig(action.embedcfg, files);
    const embeddedFiles = locations && new EmbeddedOnDisk(locations, files);
    const options = { ...(await this.options(objectHeader, assembler)), embeddedFiles };
    if (this.membership?.port === null) {
      const part = helpWithPackage(options, batchesFor(this.membership)) ?? undefined;
      return { exitCode: ExitCode.success, output: "", part };
    }
    let result = compileOrExplain(options);
    // The compiler cannot wait for anything, so it has failed on the imports whose interfaces were missing.
    if (finder.unprepared.size > 0) {
      await prepareStandardInterfaces(finder.unprepared);
      result = compileOrExplain(options);
    }
    if ("errors" in result) return failure(result, action.e);

    const assembled = (await assembler?.objects(result.assemblyHeader)) ?? [];
    if (action.asmhdr !== undefined) files.write(action.asmhdr, Buffer.from(result.assemblyHeader, "latin1"));
    const archive = writeArchive([...result.members, ...assembled, ...systemObjects(action, files)]);
    const embedded = result.embedded && embeddedFiles?.member(result.embedded);
    files.write(action.o, embedded ? concatenated([archive], embedded) : archive);
    if (action.unusedinputs !== undefined) files.write(action.unusedinputs, finder.unreadFiles().join("\n"));
    const { functionsCompiled, functionsReused, functionCache, reads } = result;
    const compiled = {
      functionsCompiled,
      functionsReused,
      functionCache,
      reads,
      importCacheHits: finder.cacheHits,
    };
    return { exitCode: ExitCode.success, output: printed(result.remarks), compiled };
  }

  private async options(
    objectHeader: string,
    assembler: SdkAssembler | null,
  ): Promise<Omit<CompileOptions, "embeddedFiles">> {
    const { action, files } = this;
    const givenAbis = action.symabis === undefined ? null : files.read(action.symabis).toString("latin1");
    const { minorVersion } = releaseOf(objectHeader);
    const languageVersion = action.lang === undefined ? minorVersion : Number(action.lang.slice("go1.".length));
    if (languageVersion > minorVersion) throw usageError(`compile: -lang may be at most go1.${minorVersion}`);
    const interfaceFile = action.interface;
    const writeInterface = (file: string, content: Uint8Array): void => {
      files.write(file, content);
      this.announceInterface();
    };
    return {
      path: toByteString(action.p),
      files: action.files.filter(isGoFile).map((name) => ({ name: toByteString(name), bytes: files.read(name) })),
      findImport: (path) => {
        const found = this.finder.find(fromByteString(path));
        return typeof found === "string" ? toByteString(found) : found;
      },
      recordedFileName: (bytes) => {
        const name = fromByteString(bytes);
        // Before Go 1.27, a relative name in a line directive lies in no folder.
        const absolute = minorVersion >= 27 || action.files.includes(name) ? files.resolve(name) : name;
        return toByteString(recordedName(name, absolute, action.trimpath));
      },
      languageVersion,
      complete: action.complete,
      objectHeader,
      coverage: action.coveragecfg === undefined ? undefined : readCoverageConfig(action.coveragecfg, files),
      symbolAbis: assembler ? await assembler.symbolAbis() : givenAbis,
      wantAssemblyHeader: assembler !== null || action.asmhdr !== undefined,
      inlining: action.l ? "off" : action.O ? "crossPackage" : "on",
      isStripped: action.stripped,
      isUnoptimized: action.N,
      isPositionIndependent: action.shared,
      ...instrumentationOf(action),
      printEscapes: action.m,
      printedStage: printedStageOf(action),
      verify: action.verify,
      checksReuse: action.checkreuse,
      functionCache: this.functionCache,
      helpers: this.membership?.port ? helpersOf(this.membership.counters, this.membership.port) : undefined,
      onInterface: interfaceFile === undefined ? null : (content) => writeInterface(interfaceFile, content),
    };
  }
}

/** Calls `announceInterface` as soon as the interface file is in place. */
export function runCompile(
  action: CompileAction,
  files: ActionFiles,
  announceInterface: () => void,
  functionCache?: Uint8Array | null,
  membership?: Membership,
): Promise<Outcome> {
  return new Compilation(action, files, announceInterface, functionCache, membership).run();
}
