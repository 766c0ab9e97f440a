// Checks that imports, those of types too, follow one order of all the source folders, and that the compiler and the
// linker do no I/O.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { layers } from "./layers.ts";

const root = resolve(process.argv[2] ?? join(import.meta.dirname, ".."));
/** The modules that only compute, and so are open to those two. */
const pureModules = new Set(["node:buffer", "node:crypto", "node:zlib"]);
const impureGlobals = /\b(process\.\w+|Date\.now|new Date|performance\.now|Math\.random|console\.\w+)\b/g;

function problemsOf(file: string): string[] {
  const layer = dirname(file);
  if (!layers.includes(layer)) return [`${file}: ${layer} has no place in scripts/layers.ts`];
  const [top] = file.split("/");
  const isPure = top === "compiler" || top === "linker";
  const code = readFileSync(join(root, file), "utf8").replace(/^\s*(\/\/|\/?\*).*$/gm, "");
  const problems: string[] = [];
  for (const [, specifier] of code.matchAll(/(?:^import |^(?:import|export|\}).* from |\bimport\()"([^"]+)"/gm)) {
    if (specifier.startsWith(".")) {
      const imported = relative(root, resolve(root, dirname(file), specifier));
      const isAllowed = layers.indexOf(dirname(imported)) >= layers.indexOf(layer);
      if (!isAllowed && (isPure || imported !== "package.json"))
        problems.push(`${layer} may not import from ${dirname(imported)}`);
    } else if (isPure && !pureModules.has(specifier)) {
      problems.push(`the ${top} may not import ${specifier}`);
    }
  }
  if (isPure) {
    for (const [name] of code.matchAll(impureGlobals)) problems.push(`the ${top} may not use ${name}`);
  }
  return problems.map((problem) => `${file}: ${problem}`);
}

const problems = [...new Set(layers.map((layer) => layer.split("/")[0]))]
  .filter((top) => existsSync(join(root, top)))
  .flatMap((top) =>
    readdirSync(join(root, top), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .sort()
      .flatMap((name) => problemsOf(join(top, name))),
  );
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
