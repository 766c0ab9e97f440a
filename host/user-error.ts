// Failures that are the input's or the machine's doing, and so are shown without a stack trace.

/** The exit codes of the `go` command and its tools. */
export const ExitCode = { success: 0, failure: 1, usage: 2, toolFailure: 2 } as const;

export class UserError extends Error {
  readonly exitCode: number;

  /** An empty message means that the cause has been printed already. */
  constructor(message: string, exitCode: number = ExitCode.failure) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** A build that the go command can do and Simmer cannot. Throw it only before anything is compiled. */
export class NeedsGoCommand extends UserError {
  constructor(
    readonly reason: string,
    remedy = "use the go command for such a build",
  ) {
    super(`${reason}: ${remedy}`);
  }
}

/** Whether the operating system refused something, such as opening a file. */
export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

/** The text to show for a failure. Only a bug of Simmer's keeps its stack. */
export function describeFailure(error: unknown): string {
  if (error instanceof UserError) return error.message;
  if (isSystemError(error)) {
    const cause = /^\w+: ([^,]+),/.exec(error.message)?.[1];
    return cause && error.path ? `${error.syscall} ${error.path}: ${cause}` : error.message;
  }
  return `internal error: ${error instanceof Error ? error.stack : String(error)}`;
}

/** For what a build can do without, such as noting a result on a disk that is full. */
export function optionally<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (isSystemError(error)) return undefined;
    throw error;
  }
}
