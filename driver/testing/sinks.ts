// Where one package's test output goes: straight out, into a buffer until its turn, or through test2json.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Environment } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";

export type Verdict = "pass" | "fail" | "skip";

export interface Sink {
  write(output: Buffer | string): void;
  /** Forgets what has not been printed yet, as `go test` does with a passing package's output. */
  discard(): void;
  /** Ends the output, and gives what is still to be printed. `failedBuild` names a package that did not compile. */
  close(verdict: Verdict, failedBuild?: string): Promise<Buffer>;
}

export type Print = (output: Buffer | string) => void;

export class DirectSink implements Sink {
  constructor(readonly write: Print) {}

  discard(): void {}

  async close(): Promise<Buffer> {
    return Buffer.alloc(0);
  }
}

export class BufferedSink implements Sink {
  private chunks: Buffer[] = [];

  write(output: Buffer | string): void {
    this.chunks.push(Buffer.from(output));
  }

  discard(): void {
    this.chunks = [];
  }

  async close(): Promise<Buffer> {
    return Buffer.concat(this.chunks);
  }
}

export class JsonSink implements Sink {
  private readonly converter;
  private readonly ended: Promise<unknown[]>;
  private readonly started = Date.now();

  constructor(
    toolchain: Toolchain,
    environment: Environment,
    private readonly path: string,
    private readonly print: Print,
  ) {
    this.converter = spawn(join(toolchain.GOROOT, "bin", "go"), ["tool", "test2json", "-t", "-p", path], {
      cwd: toolchain.GOROOT,
      env: { ...environment, GOTOOLCHAIN: "local", GOFLAGS: "-buildvcs=false" },
      stdio: ["pipe", "pipe", "inherit"],
    });
    // Its exit code tells of that failure.
    this.converter.stdin.on("error", () => {});
    this.ended = once(this.converter, "close").catch(() => []);
    // Reading from a pipe, test2json can only guess the package's verdict, so its guess is replaced.
    const packageVerdict = /^\{"Time":"[^"]*","Action":"(pass|fail|skip)","Package":"[^"]*"(,"Elapsed":[^,]*)?\}$/;
    createInterface({ input: this.converter.stdout }).on("line", (line) => {
      if (!packageVerdict.test(line)) print(`${line}\n`);
    });
  }

  write(output: Buffer | string): void {
    this.converter.stdin.write(output);
  }

  discard(): void {}

  async close(verdict: Verdict, failedBuild?: string): Promise<Buffer> {
    this.converter.stdin.end();
    const Elapsed = (Date.now() - this.started) / 1000;
    const [exitCode] = await this.ended;
    if (exitCode !== 0) throw new UserError("go tool test2json failed");
    const event = { Time: new Date(), Action: verdict, Package: this.path, Elapsed, FailedBuild: failedBuild };
    this.print(`${JSON.stringify(event)}\n`);
    return Buffer.alloc(0);
  }
}
