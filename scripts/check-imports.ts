// Checks that imports point one way (cli, driver, worker, compiler), and that the compiler does no I/O.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

const root = resolve(process.argv[2] ?? join(import.meta.dirname, ".."));
/** A layer may import itself and those after it. */
const layers = ["cli", "driver", "worker", "compiler"];
/** The modules that only compute, and so are open to the compiler. */
const pureModules = new Set(["node:buffer", "node:crypto", "node:zlib"]);
const impureGlobals = /\b(process\.\w+|Date\.now|new Date|performance\.now|Math\.random|console\.\w+)\b/g;

function problemsOf(layer: string, file: string): string[] {
  const code = readFileSync(join(root, file), "utf8").replace(/^\s*(\/\/|\/?\*).*$/gm, "");
  const problems: string[] = [];
  for (const [, specifier] of code.matchAll(/(?:^import |^(?:import|export|\}).* from |\bimport\()"([^"]+)"/gm)) {
    if (specifier.startsWith(".")) {
      const [target] = relative(root, resolve(root, dirname(file), specifier)).split("/");
      const allowed = layers.indexOf(target) >= layers.indexOf(layer) || (layer === "cli" && target === "package.json");
      if (!allowed) problems.push(`${layer} may not import from ${target}`);
    } else if (layer === "compiler" && !pureModules.has(specifier)) {
      problems.push(`the compiler may not import ${specifier}`);
    }
  }
  if (layer === "compiler") {
    for (const [name] of code.matchAll(impureGlobals)) problems.push(`the compiler may not use ${name}`);
  }
  return problems.map((problem) => `${file}: ${problem}`);
}

const problems = layers.flatMap((layer) =>
  readdirSync(join(root, layer), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => problemsOf(layer, join(layer, name))),
);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
