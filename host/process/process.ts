// Runs the SDK's tools. Their output is collected, since the worker's standard output carries only responses.

import { spawn } from "node:child_process";
import { hasStrayBytes } from "../byte-strings.ts";
import { isSystemError, UserError } from "../user-error.ts";
import { exactCommand } from "./exact-command.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The command on whose behalf a tool runs. In the server, that is not this process. */
export interface Origin {
  readonly folder: string;
  readonly environment: Environment;
  /** Fires when the command is interrupted. */
  readonly signal?: AbortSignal;
  /** Hears of each command before it runs, for `-x`. */
  readonly onCommand?: (folder: string, command: readonly string[]) => void;
}

export interface ProcessOptions {
  readonly origin?: Origin;
  readonly folder?: string;
  /** Added to the origin's environment. */
  readonly environment?: Readonly<Record<string, string>>;
  /** Receives standard error as it arrives. */
  readonly onMessage?: (text: string) => void;
}

export interface ProcessResult {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

export function runProcess(program: string, words: string[], options: ProcessOptions = {}): Promise<ProcessResult> {
  options.origin?.onCommand?.(options.folder ?? options.origin.folder, [program, ...words]);
  return new Promise((resolve, reject) => {
    const env = { ...(options.origin?.environment ?? process.env), ...options.environment };
    const { command, environment } = words.some(hasStrayBytes)
      ? exactCommand([program, ...words], env)
      : { command: [program, ...words], environment: env };
    const child = spawn(command[0], command.slice(1), {
      cwd: options.folder ?? options.origin?.folder,
      env: environment,
      signal: options.origin?.signal,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let stdout = "";
    let stderr = "";
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      stderr += text;
      options.onMessage?.(text);
    });
    child.on("error", reject);
    child.on("close", (code, signal) => {
      resolve({ exitCode: code ?? 1, stdout, stderr: signal ? `${stderr}${program}: ended by ${signal}\n` : stderr });
    });
  });
}

/** As `runProcess`, but a failure is thrown with the tool's own words. `remedy` is for a tool that is not there. */
export async function runTool(
  [program, ...words]: readonly string[],
  options: ProcessOptions & { readonly remedy?: string },
): Promise<ProcessResult> {
  const result = await runProcess(program, words, options).catch((error: unknown) => {
    if (!isSystemError(error) || options.remedy === undefined) throw error;
    throw new UserError(`cannot ${error.code === "ENOENT" ? "find" : "run"} ${program}\n\t${options.remedy}`);
  });
  if (result.exitCode === 0) return result;
  throw new UserError((result.stdout + result.stderr).trimEnd() || `${program}: exit status ${result.exitCode}`);
}
