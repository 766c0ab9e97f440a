// The command line of `go test`, where flags may follow the packages and unknown ones belong to the test binary.

import { resolve } from "node:path";
import { type FlagTable, type FlagValues, splitFlag, takeFlag, usageError } from "../../host/flags.ts";
import { withGoflags } from "../session/goflags.ts";
import { buildFlags } from "../session/settings.ts";
import { parseShard } from "./shards.ts";
import { vetFlagsOf } from "./vet.ts";

const profile = { kind: "text", help: "write this profile to a file" } as const;
const rarelyUsed = { kind: "text", help: "" } as const;

/** These go to the test binary, as `-test.NAME=VALUE`. */
const forwardedFlags = {
  run: { kind: "text", help: "run only the tests, examples and fuzz seeds that match" },
  skip: { kind: "text", help: "leave out those that match" },
  list: { kind: "text", help: "list those that match, and run nothing" },
  bench: { kind: "text", help: "run the benchmarks that match" },
  benchmem: { kind: "switch", help: "print each benchmark's allocations" },
  benchtime: { kind: "text", help: "run each benchmark for this long, or Nx times" },
  fuzz: { kind: "text", help: "fuzz the one fuzz test that matches" },
  fuzztime: { kind: "text", help: "fuzz for this long, or Nx times (default: until it fails)" },
  fuzzminimizetime: rarelyUsed,
  count: { kind: "text", help: "run each test this many times" },
  cpu: { kind: "text", help: "run each test with these values of GOMAXPROCS" },
  parallel: { kind: "text", help: "run at most this many parallel tests at once" },
  short: { kind: "switch", help: "tell long tests to shorten themselves" },
  timeout: { kind: "text", help: "panic after this long (default 10m; 0 for never)" },
  failfast: { kind: "switch", help: "start no test after the first failure" },
  shuffle: { kind: "text", help: "off, on, or a seed for the order of the tests" },
  fullpath: { kind: "switch", help: "show whole file names in messages" },
  v: { kind: "switch", help: "print every test's log" },
  artifacts: { kind: "switch", help: "" },
  outputdir: { kind: "text", help: "the folder for profiles" },
  cpuprofile: profile,
  memprofile: profile,
  blockprofile: profile,
  mutexprofile: profile,
  trace: profile,
  memprofilerate: rarelyUsed,
  blockprofilerate: rarelyUsed,
  mutexprofilefraction: rarelyUsed,
} as const satisfies FlagTable;

export const testFlags = {
  ...buildFlags,
  ...forwardedFlags,
  c: { kind: "switch", help: "write the test binary instead of running it" },
  o: { kind: "text", help: "the test binary to write, or a folder for several" },
  coverprofile: { kind: "text", help: "write a coverage profile to this file; sets -cover" },
  json: { kind: "switch", help: "print events as JSON" },
  junit: { kind: "text", help: "write the results to this file too, as JUnit XML" },
  shard: { kind: "text", help: "I/N: test only the Ith of N shares of the packages" },
  exec: { kind: "text", help: "run each test binary through this command" },
  vet: { kind: "text", help: "off (the default), all, or the checks of go vet to run, separated by commas" },
} as const satisfies FlagTable;

export type TestFlags = FlagValues<typeof testFlags>;

export interface TestCommandLine {
  readonly flags: TestFlags;
  readonly packages: readonly string[];
  /** The words that only the test binary understands. */
  readonly ownWords: readonly string[];
}

const defaultTimeout = "10m0s";
const millisecondsIn: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1e3,
  m: 6e4,
  h: 3.6e6,
};

/** The timeout in milliseconds, or 0 for none. */
export function timeoutOf({ timeout = defaultTimeout }: TestFlags): number {
  const part = /(\d+\.?\d*|\.\d+)(ns|us|µs|ms|s|m|h)/g;
  if (!new RegExp(`^[-+]?(0|(${part.source})+)$`).test(timeout)) {
    throw usageError(`invalid value ${JSON.stringify(timeout)} for flag -timeout: expected a duration such as 90s`);
  }
  const total = [...timeout.matchAll(part)].reduce(
    (sum, [, count, unit]) => sum + Number(count) * millisecondsIn[unit],
    0,
  );
  return timeout.startsWith("-") ? 0 : total;
}

function knownName(name: string): string | null {
  const short = name.replace(/^test\./, "");
  if (Object.hasOwn(forwardedFlags, short)) return short;
  return short === "coverprofile" ? short : Object.hasOwn(testFlags, name) ? name : null;
}

function validate({ flags, ownWords }: TestCommandLine): void {
  vetFlagsOf(flags.vet);
  if (flags.count !== undefined && !/^\d+$/.test(flags.count)) {
    throw usageError(`invalid value ${JSON.stringify(flags.count)} for flag -count: expected a number`);
  }
  timeoutOf(flags);
  parseShard(flags.shard);
  if (flags.c && flags.junit) throw usageError("-junit cannot be used with -c, which runs no tests");
  const unknown = ownWords.find((word) => splitFlag(word) !== null);
  if (flags.c && unknown) throw usageError(`unknown flag ${unknown} cannot be used with -c`);
}

export function parseTestCommandLine(words: readonly string[]): TestCommandLine {
  const rest = [...words];
  const flags: TestFlags = {};
  const packages: string[] = [];
  const ownWords: string[] = [];
  let packagesEnded = false;
  // An unknown flag may or may not take the next word as its value.
  let mayTakeValue = false;
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const flag = splitFlag(word);
    const name = flag && knownName(flag.name);
    const isValue: boolean = mayTakeValue && word !== "--";
    mayTakeValue = false;
    if (flag?.name === "args") ownWords.push(...rest.splice(0));
    else if (flag && name) {
      takeFlag(testFlags, { ...flag, name }, rest, flags);
      packagesEnded ||= packages.length > 0;
    } else if (flag) {
      ownWords.push(word);
      packagesEnded = true;
      mayTakeValue = flag.value === undefined;
    } else if (isValue) ownWords.push(word);
    else if (packagesEnded || word === "--") ownWords.push(word, ...rest.splice(0));
    else packages.push(word);
  }
  const commandLine = { flags, packages, ownWords };
  validate(commandLine);
  return commandLine;
}

/** The flags with those that GOFLAGS holds, such as -count=1. */
export function withDefaults(commandLine: TestCommandLine, goflags: string): TestFlags {
  const flags = withGoflags(testFlags, commandLine.flags, goflags, knownName);
  validate({ ...commandLine, flags });
  return flags;
}

/** Whether a profile is asked for, which is of no use without the binary. */
export function wantsProfile(flags: TestFlags): boolean {
  return [flags.cpuprofile, flags.memprofile, flags.blockprofile, flags.mutexprofile].some(Boolean);
}

export function binaryArguments({ flags, ownWords }: TestCommandLine, folder: string): string[] {
  const writesFiles = wantsProfile(flags) || flags.trace || flags.artifacts;
  const values: Record<string, unknown> = {
    timeout: defaultTimeout,
    ...flags,
    // The test runs in its package's folder, but its outputs belong in the user's.
    outputdir: writesFiles || flags.outputdir ? resolve(folder, flags.outputdir ?? ".") : undefined,
    v: flags.json ? "test2json" : flags.v,
  };
  const forwarded = Object.keys(forwardedFlags).filter((name) => values[name] !== undefined);
  return ["-test.paniconexit0", ...forwarded.map((name) => `-test.${name}=${values[name]}`), ...ownWords];
}
