// A copy of one of the corpus's programs, with a cache for each tool that starts with only the standard library.

import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type CorpusProgram, copyForEditing, insertLine } from "../test/support/corpus.ts";
import { modeFlags } from "../test/support/process.ts";
import { serversOf } from "../test/support/running.ts";
import { type Measurement, measure } from "./measure.ts";

const root = resolve(import.meta.dirname, "..");
export const simmer = [process.execPath, process.env.SIMMER_TEST_BIN ?? join(root, "dist/simmer.js")];

/** Holds only the standard library. It is kept between runs, since filling it takes gc a minute. */
const standardGoCache = join(root, "node_modules/.cache/simmer-bench");

// So that servers and folders are cleared away.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export function plainEnvironment(): NodeJS.ProcessEnv {
  // With extra certificates, Node takes more than twice as long to start.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  return { ...inherited, GOFLAGS: "-buildvcs=false", SIMMER_FALLBACK: "off" };
}

export type Tool = "simmer" | "go";
export type EditKind = "comment" | "body" | "new function";

export class Workbench {
  readonly folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
  private readonly cache = join(this.folder, "simmer-cache");
  private readonly module = join(this.folder, "module");
  private edits = 0;

  constructor(
    readonly program: CorpusProgram,
    private readonly linkerFlags = "-w",
  ) {
    copyForEditing(program, this.module);
    process.on("exit", this.close);
  }

  readonly close = (): void => {
    process.off("exit", this.close);
    this.simmer("shutdown");
    rmSync(this.folder, { recursive: true, force: true });
  };

  get server(): number | undefined {
    return serversOf(this.cache)[0];
  }

  /** Has both tools build a program that imports every standard package that the real one needs. */
  warmStandardLibrary(): void {
    const env = this.environment("simmer");
    const words = ["list", "-deps", "-f", "{{if .Standard}}{{.ImportPath}}{{end}}", this.program.main];
    const paths = execFileSync("go", words, { cwd: this.module, env, encoding: "utf8" }).split("\n");
    const imports = paths.filter((path) => path !== "" && !/(^|\/)(internal|vendor)\b/.test(path));
    const cwd = join(this.folder, "warming");
    mkdirSync(cwd);
    const text = `package main\n${imports.map((path) => `import _ "${path}"\n`).join("")}func main() {}\n`;
    writeFileSync(join(cwd, "main.go"), text);
    execFileSync("go", ["build", "-trimpath", "-o", "/dev/null", "main.go"], { cwd, env });
    // The cold build has to start its server.
    execFileSync(simmer[0], [simmer[1], "build", "main.go"], { cwd, env: { ...env, SIMMER_SERVER: "off" } });
    execFileSync("cp", ["-a", standardGoCache, join(this.folder, "go-cache")]);
  }

  /** Each edit differs from all before it, so that neither tool finds it in its cache. */
  edit(kind: EditKind): void {
    const { program, module } = this;
    const serial = ++this.edits;
    const statement = `if len(make(chan int)) == 1 { panic("edit ${serial}") }`;
    if (kind === "comment") insertLine(program, module, `// Edit ${serial}.`);
    else if (kind === "body") insertLine(program, module, statement);
    else appendFileSync(this.path(program.file), `\nfunc Added${serial}() int { return ${serial} }\n`);
  }

  path(name: string): string {
    return join(this.module, "edited", name);
  }

  build(tool: Tool, ...flags: string[]): Promise<Measurement> {
    const own = tool === "simmer" ? [...simmer, "build", ...modeFlags] : ["go", "build"];
    const command = [
      ...own,
      "-trimpath",
      `-ldflags=${this.linkerFlags}`,
      "-o",
      join(this.folder, tool),
      ...flags,
      this.program.main,
    ];
    return measure(command, this.module, this.environment(tool), () => (tool === "simmer" ? this.server : undefined));
  }

  /** Whether a new process that compiles every package gives Simmer's last program, or fails if that build did. */
  agreesWithColdBuild(hasBuilt: boolean): boolean {
    const cold = join(this.folder, "cold");
    const env = { ...this.environment("simmer"), SIMMER_SERVER: "off", SIMMER_CACHE: join(this.folder, "cold-cache") };
    const words = [
      "build",
      ...modeFlags,
      "-a",
      "-trimpath",
      `-ldflags=${this.linkerFlags}`,
      "-o",
      cold,
      this.program.main,
    ];
    const { status } = spawnSync(simmer[0], [simmer[1], ...words], { cwd: this.module, env });
    if (status !== 0) return !hasBuilt;
    return hasBuilt && readFileSync(cold).equals(readFileSync(join(this.folder, "simmer")));
  }

  private simmer(...words: string[]): void {
    execFileSync(simmer[0], [simmer[1], ...words], { env: this.environment("simmer") });
  }

  private environment(tool: Tool): NodeJS.ProcessEnv {
    const GOCACHE = tool === "go" ? join(this.folder, "go-cache") : standardGoCache;
    return { ...plainEnvironment(), GOCACHE, SIMMER_CACHE: this.cache, SIMMER_SERVER: "on" };
  }
}
