// How one of the SDK's tests is built and run: by Simmer, or by gc for comparison.

import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execute, simmer, succeeds } from "../support/process.ts";
import { type Run, runProgram, type Workshop } from "../support/workshop.ts";

export interface Tools extends Pick<Workshop, "goRoot" | "link" | "build"> {
  compile(path: string, archive: string, words: string[]): Promise<unknown>;
  /** `simmer build` or `go build`. */
  buildCommand(cwd: string, words: string[]): Promise<unknown>;
  run(program: string, words: string[], cwd: string): Promise<Run>;
}

/** The collector runs almost without a pause, and overwrites what it frees. */
const stress = { GOGC: "1", GODEBUG: "clobberfree=1" };
/** Under stress some tests take hours with either compiler. Simmer's code is slower, so it has longer. */
const stressedSeconds = { simmer: 30, gc: 10 };

function runner({ goRoot, standardConfig }: Workshop, stressedFor?: number): Tools["run"] {
  const env = { GOROOT: goRoot, STDLIB_IMPORTCFG: standardConfig };
  const options = stressedFor ? { env: { ...env, ...stress }, processorSeconds: stressedFor, seconds: 600 } : { env };
  return (program, words, cwd) => runProgram(program, words, { cwd, ...options });
}

export function simmerTools(workshop: Workshop, isStressed = false): Tools {
  return {
    goRoot: workshop.goRoot,
    compile: workshop.compile.bind(workshop),
    link: workshop.link.bind(workshop),
    build: workshop.build.bind(workshop),
    buildCommand: (cwd, words) => succeeds(simmer(["build", "-gcflags=all=-verify", ...words], { cwd })),
    run: runner(workshop, isStressed ? stressedSeconds.simmer : undefined),
  };
}

export function gcTools(workshop: Workshop, isStressed = false): Tools {
  const buildCommand = (cwd: string, words: string[]) => succeeds(execute("go", ["build", ...words], { cwd }));
  // gc's tools read only the last -importcfg.
  const withWholeConfig = (words: string[]) =>
    words.map((word, index) => {
      if (words[index - 1] !== "-importcfg") return word;
      writeFileSync(`${word}.whole`, `${readFileSync(workshop.standardConfig)}\n${readFileSync(word)}`);
      return `${word}.whole`;
    });
  return {
    goRoot: workshop.goRoot,
    compile: (path, archive, words) => workshop.compileWithGc(path, archive, withWholeConfig(words)),
    link: (folder, archive, words = []) => workshop.linkWithGc(folder, archive, withWholeConfig(words)),
    // Only the go command takes assembly together with Go.
    build: async (folder, files) => {
      const module = join(folder, "module");
      mkdirSync(module);
      writeFileSync(join(module, "go.mod"), "module program\n\ngo 1.26\n");
      for (const file of files) copyFileSync(file, join(module, basename(file)));
      await buildCommand(module, ["-trimpath"]);
      return join(module, "program");
    },
    buildCommand,
    run: runner(workshop, isStressed ? stressedSeconds.gc : undefined),
  };
}
