// Runs the SDK's tools. Their output is collected, since the worker's standard output carries only responses.

import { hasStrayBytes } from "../byte-strings.ts";
import { isSystemError, UserError } from "../user-error.ts";
import { exactCommand } from "./exact-command.ts";
import { countingFork } from "./fork-guard.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The command on whose behalf a tool runs. In the server, that is not this process. */
export interface Origin {
  readonly folder: string;
  readonly environment: Environment;
  /** Fires when the command is interrupted. */
  readonly signal?: AbortSignal;
  /** Hears of each command before it runs, for `-x`. */
  readonly onCommand?: (folder: string, command: readonly string[]) => void;
  /** Has the client run a process. Forking takes the server long, since it is large, and the client is idle. */
  readonly delegate?: (request: ProcessRequest) => Promise<ProcessResult>;
}

export interface ProcessRequest {
  readonly program: string;
  readonly words: string[];
  readonly folder: string;
  readonly environment: Environment;
}

export interface ProcessOptions {
  readonly origin?: Origin;
  readonly folder?: string;
  /** Added to the origin's environment. */
  readonly environment?: Readonly<Record<string, string>>;
  /** Receives standard error as it arrives. */
  readonly onMessage?: (text: string) => void;
  /** It runs in every build, writes no file and ends at once, so it is worth delegating and needs no stopping. */
  readonly isQuery?: boolean;
}

export interface ProcessResult {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

export function runProcess(program: string, words: string[], options: ProcessOptions = {}): Promise<ProcessResult> {
  const { origin } = options;
  origin?.onCommand?.(options.folder ?? origin.folder, [program, ...words]);
  const env = { ...(origin?.environment ?? process.env), ...options.environment };
  if (options.isQuery && origin?.delegate)
    return origin.delegate({ program, words, folder: options.folder ?? origin.folder, environment: env });
  // Loading it takes a client milliseconds.
  const { spawn } = process.getBuiltinModule("node:child_process");
  return new Promise((resolve, reject) => {
    const { command, environment } = words.some(hasStrayBytes)
      ? exactCommand([program, ...words], env)
      : { command: [program, ...words], environment: env };
    const child = countingFork(() =>
      spawn(command[0], command.slice(1), {
        cwd: options.folder ?? origin?.folder,
        env: environment,
        signal: origin?.signal,
        stdio: ["ignore", "pipe", "pipe"],
      }),
    );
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
