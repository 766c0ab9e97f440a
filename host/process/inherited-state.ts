// What the command was started with, before Node changed it. Programs and tests must get the same, as they do from `go`.

import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { constants, getPriority } from "node:os";
import { decodeText } from "../byte-strings.ts";
import type { Inheritance } from "./child.ts";
import type { Environment } from "./process.ts";

export interface InheritedState extends Inheritance {
  readonly environment: Environment;
}

/** A Go program handles all others, whether or not they were ignored. */
const ignorableSignals = ["SIGHUP", "SIGINT", "SIGTSTP", "SIGTTIN", "SIGTTOU"] as const;

/** A machine without /proc has less to tell. */
function fromProc<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function procText(name: string): string {
  return fromProc(() => readFileSync(`/proc/${name}`, "latin1")) ?? "";
}

function stringsIn(bytes: Buffer | undefined): string[] {
  return bytes ? decodeText(bytes).split("\0").slice(0, -1) : [];
}

/** The arguments, with their bytes even where those are not UTF-8. */
export function ownWords(): string[] {
  const words = process.argv.slice(2);
  if (!words.some((word) => word.includes("\ufffd"))) return words;
  const exact = stringsIn(fromProc(() => readFileSync("/proc/self/cmdline")));
  return exact.length > words.length ? exact.slice(-words.length) : words;
}

function environmentWith(dropped: Buffer): Environment {
  const entries = Object.entries(process.env);
  // Node cannot read a variable whose name is a number, or that is not UTF-8.
  const isExact = ([name, value]: [string, string | undefined]): boolean =>
    !`${name}${value ?? "\ufffd"}`.includes("\ufffd");
  const isWhole = entries.length === Object.keys(process.env).length && entries.every(isExact);
  const own = isWhole ? undefined : fromProc(() => readFileSync("/proc/self/environ"));
  const exact = [...stringsIn(own), ...stringsIn(dropped)].flatMap((entry) => {
    const equals = entry.indexOf("=");
    return equals > 0 ? [[entry.slice(0, equals), entry.slice(equals + 1)]] : [];
  });
  const { SIMMER_LAUNCH: _, ...environment } = Object.fromEntries([
    ...(own ? entries.filter(isExact) : entries),
    ...exact,
  ]);
  return environment;
}

function signalsIn(mask: string): NodeJS.Signals[] {
  const bits = Number.parseInt(mask.slice(-8), 16);
  return ignorableSignals.filter((signal) => bits & (1 << (constants.signals[signal] - 1)));
}

/** For a command that was given to `node` itself. A shell puts the program that it ran in `_`. */
function signalsWithoutLauncher(): NodeJS.Signals[] {
  const ofParent = signalsIn(/^SigIgn:\s*(\w+)/m.exec(procText(`${process.ppid}/status`))?.[1] ?? "");
  return ofParent.includes("SIGHUP") || process.env._?.endsWith("/nohup") ? ["SIGHUP"] : [];
}

/** Those above standard error. Node marks them close-on-exec, so only their kind tells them from its own. */
export function openDescriptors(): number[] {
  const open = (fromProc(() => readdirSync("/proc/self/fd")) ?? [])
    .map((name) => ({ number: Number(name), target: fromProc(() => readlinkSync(`/proc/self/fd/${name}`)) ?? "" }))
    .filter(({ number, target }) => number > 2 && target !== "");
  const isNodes = (target: string): boolean => /^anon_inode:\[(eventpoll|eventfd|io_uring)\]$/.test(target);
  const firstOfNode = Math.min(...open.filter(({ target }) => isNodes(target)).map(({ number }) => number));
  const later = open.filter(({ number }) => number >= firstOfNode);
  // Node holds both ends of each of its pipes.
  const isPaired = (target: string): boolean =>
    target.startsWith("pipe:") && later.filter((other) => other.target === target).length === 2;
  return open
    .filter(({ number, target }) => number < firstOfNode || !(isNodes(target) || isPaired(target)))
    .map(({ number }) => number);
}

/** Call it before anything is opened. */
export function inheritedState(): InheritedState {
  const [mask, openFiles, ...dropped] = process.env.SIMMER_LAUNCH?.split(/\s/) ?? [];
  const isRaised = /^\d+$/.test(openFiles ?? "") && !procText("self/limits").match(`open files +${openFiles} `);
  return {
    environment: environmentWith(Buffer.from(dropped.join(""), "base64")),
    ignoredSignals: mask ? signalsIn(mask) : signalsWithoutLauncher(),
    descriptors: openDescriptors(),
    openFileLimit: isRaised ? Number(openFiles) : null,
  };
}

/** What a server takes over from the client that starts it, and cannot change for another. */
export function processLimits(pid: number): string {
  const status = procText(`${pid}/status`).match(/^(Gid|Groups|Cpus_allowed):.*/gm);
  // Node and Go each raise this soft limit in their own way.
  const limits = procText(`${pid}/limits`).replace(/(?<=open files) +\d+ +/, " ");
  return JSON.stringify([limits, status, fromProc(() => getPriority(pid))]);
}
