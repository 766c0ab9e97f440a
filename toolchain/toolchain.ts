// Finds the Go SDK, and refuses one that Simmer's objects would not fit.

import { delimiter, join } from "node:path";
import * as z from "zod/mini";
import { experimentsOf } from "../compiler/object/archive-header.ts";
import { experimentalPlatform, levelSettings, platformOf, supportedPlatforms } from "../compiler/sdk/platform.ts";
import {
  isSupportedRelease,
  latestLanguageVersion,
  replacementToolchain,
  supportedReleases,
} from "../compiler/sdk/release.ts";
import { type Environment, type Origin, runProcess } from "../host/process/process.ts";
import { isSystemError, NeedsGoCommand, UserError } from "../host/user-error.ts";

/** The kinds of flags that cgo hands to the C tools. */
export const flagKinds = ["CPPFLAGS", "CFLAGS", "CXXFLAGS", "FFLAGS", "LDFLAGS"] as const;
export type FlagKind = (typeof flagKinds)[number];

const setting = z._default(z.string(), "");
const cgoSettings = Object.fromEntries(
  flagKinds.flatMap((kind) => ["", "_ALLOW", "_DISALLOW"].map((ending) => [`CGO_${kind}${ending}`, setting])),
) as Record<`CGO_${FlagKind}${"" | "_ALLOW" | "_DISALLOW"}`, typeof setting>;
const toolchainSchema = z.object({
  GOROOT: z.string(),
  GOVERSION: setting,
  GOTOOLCHAIN: setting,
  GOOS: setting,
  GOARCH: setting,
  GOAMD64: setting,
  GOARM64: setting,
  GOEXPERIMENT: setting,
  GOFIPS140: setting,
  GOFLAGS: setting,
  GOCACHE: setting,
  GOMODCACHE: setting,
  GOENV: setting,
  GOWORK: setting,
  CC: setting,
  CXX: setting,
  FC: setting,
  PKG_CONFIG: setting,
  CGO_ENABLED: setting,
  ...cgoSettings,
});

/** The SDK's settings, as `go env` prints them. */
export type Toolchain = z.infer<typeof toolchainSchema>;

/** The first release that can fetch another one. */
const firstSwitchingMinor = 21;

export async function readSettings(environment: Record<string, string>, origin?: Origin): Promise<Toolchain> {
  // GOFLAGS may hold these for other commands.
  const words = ["env", "-json", "-u=false", "-w=false", "-changed=false", ...Object.keys(toolchainSchema.shape)];
  const result = await runProcess("go", words, { environment, origin }).catch((error: unknown) => {
    if (!isSystemError(error)) throw error;
    throw new UserError(`cannot find the go command on PATH\n\tinstall ${supportedReleases} from https://go.dev/dl`);
  });
  // It panics over a setting such as CGO_CFLAGS with an open quote.
  const complaint = result.stderr.replace(/^panic: (.*)[\s\S]*/, "$1").trim();
  if (result.exitCode !== 0) throw new UserError(complaint || "go env failed");
  try {
    return toolchainSchema.parse(JSON.parse(result.stdout));
  } catch {
    throw new UserError(`the go command on PATH does not answer "go env -json"\n\tinstall ${supportedReleases}`);
  }
}

/** `maySwitch` is for work that cannot be handed to the go command. */
async function replacementFor(
  { GOVERSION: found, GOTOOLCHAIN }: Toolchain,
  maySwitch: boolean,
  origin?: Origin,
): Promise<Toolchain> {
  const isChosen = !["", "auto"].includes(GOTOOLCHAIN);
  const problem = `Simmer needs ${supportedReleases}, but the go command is ${found || "older"}${isChosen ? `, with GOTOOLCHAIN=${GOTOOLCHAIN}` : ""}`;
  const remedy = `install ${supportedReleases} from https://go.dev/dl`;
  const minorVersion = Number(/go1\.(\d+)/.exec(found)?.[1] ?? 0);
  if (isChosen || !maySwitch || minorVersion < firstSwitchingMinor || minorVersion > latestLanguageVersion)
    throw new NeedsGoCommand(problem, remedy);
  const switched = await readSettings({ GOTOOLCHAIN: replacementToolchain }, origin).catch((error: Error) => error);
  if (!(switched instanceof Error) && isSupportedRelease(switched.GOVERSION)) return switched;
  const cause = switched instanceof Error ? `\n\t${switched.message.replaceAll("\n", "\n\t")}` : "";
  throw new UserError(`${problem}, and it could not switch to ${replacementToolchain}${cause}\n\t${remedy}`);
}

function checkPlatform(platform: string, allowsExperiment: boolean): void {
  if (supportedPlatforms.includes(platform) || (platform === experimentalPlatform && allowsExperiment)) return;
  throw new NeedsGoCommand(
    `Simmer compiles only for ${supportedPlatforms.join(" and ")}, but GOOS/GOARCH is ${platform}`,
    `use the go command for that platform${platform === experimentalPlatform ? ", or set SIMMER_EXPERIMENT=darwin" : ""}`,
  );
}

function wantsDarwin({ SIMMER_EXPERIMENT = "" }: Environment): boolean {
  if (!["", "darwin"].includes(SIMMER_EXPERIMENT))
    throw new UserError(`SIMMER_EXPERIMENT=${SIMMER_EXPERIMENT}: expected darwin`);
  return SIMMER_EXPERIMENT !== "";
}

/** The experiments that ask something of all compiled code. The others change only the runtime and gc's own choices. */
const refusedExperiments = {
  cgocheck2: "it checks each store of a pointer",
  fieldtrack: "it records each use of a field",
  loopvar: "it changes the loops of older modules",
  mapsplitgroup: "it changes the layout of maps",
};

/** `names` may be negated, and the last word on an experiment counts. */
function checkExperiments(names: readonly string[]): void {
  for (const [name, reason] of Object.entries(refusedExperiments)) {
    if (names.findLast((word) => [name, `no${name}`, "none"].includes(word)) === name)
      throw new NeedsGoCommand(`GOEXPERIMENT=${name} is not supported, since ${reason}`);
  }
}

/** Makes the same checks for an action that knows the SDK only by the first line of its objects. */
export function checkObjectHeader(objectHeader: string): void {
  const [, , system, processor, release = ""] = objectHeader.split(" ");
  if (!isSupportedRelease(release))
    throw new UserError(`Simmer needs ${supportedReleases}, but the SDK's archives say "${objectHeader}"`);
  const asked = `${process.env.GOOS || system}/${process.env.GOARCH || processor}`;
  checkPlatform(asked, wantsDarwin(process.env));
  if (asked !== `${system}/${processor}`)
    throw new UserError(`GOOS/GOARCH is ${asked}, but the SDK's archives are for ${system}/${processor}`);
  checkExperiments(experimentsOf(objectHeader));
}

export async function findToolchain(origin?: Origin, maySwitch = true): Promise<Toolchain> {
  const installed = await readSettings({}, origin);
  const toolchain = isSupportedRelease(installed.GOVERSION)
    ? installed
    : await replacementFor(installed, maySwitch, origin);
  checkPlatform(`${toolchain.GOOS}/${toolchain.GOARCH}`, wantsDarwin(origin?.environment ?? process.env));
  checkExperiments(toolchain.GOEXPERIMENT.split(","));
  return toolchain;
}

export const hostPlatform = `${process.platform}_${process.arch === "x64" ? "amd64" : process.arch}`;

export function toolPath(goRoot: string, tool: string): string {
  return join(goRoot, "pkg", "tool", hostPlatform, tool);
}

/** A program or a test that runs `go` gets the SDK that built it. */
export function withSdkOnPath(environment: Environment, { GOROOT }: Toolchain): Environment {
  return { ...environment, PATH: [join(GOROOT, "bin"), environment.PATH || []].flat().join(delimiter) };
}

/** The environment under which the assembler and the linker accept and write objects with this header line. */
export function environmentFor(objectHeader: string): Record<string, string> {
  const experiments = experimentsOf(objectHeader).join(",");
  const { system, processor } = platformOf(objectHeader);
  const [level, lowest] = levelSettings[processor];
  return {
    GOOS: system,
    GOARCH: processor,
    [level]: new RegExp(` ${level}=(\\S+)`).exec(objectHeader)?.[1] ?? lowest,
    GOEXPERIMENT: experiments ? `none,${experiments}` : "",
  };
}
