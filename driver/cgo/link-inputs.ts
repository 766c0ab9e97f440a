// Names the libraries, objects and scripts that the C compiler's linker reads beside a program's archives.
// The go command would keep a program that was linked with older ones.

import { basename, dirname } from "node:path";
import { ActionFiles, digestOf } from "../../host/files.ts";
import { optionally } from "../../host/user-error.ts";
import type { Session } from "../session/session.ts";
import type { CompilerFacts } from "./compiler-facts.ts";
import { inFolder, operandsOf } from "./search-paths.ts";

/** The word after one of these names an output, or no file at all. */
const namesNoInput =
  /^(-[oheuz]|--?(output|entry|undefined|wrap|Map|soname|dependency-file|out-implib|rpath|rpath-link))$/;
const longestScript = 1 << 20;

/** The linker's own words: `-Wl,--script=x` gives `--script` and `x`. */
function linkerWords(flags: readonly string[]): string[] {
  return flags
    .flatMap((flag) => (flag.startsWith("-Wl,") ? flag.split(",").slice(1) : flag))
    .flatMap((word) => /^(-[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word)
    .filter((word) => word !== "-Xlinker" && word !== "")
    .map((word) => word.replace(/^--library-path$/, "-L").replace(/^--library$/, "-l"));
}

/** What a linker script, a file of arguments or a thin archive names. A library or an object names nothing. */
function wordsIn(file: string, size: number): string[] {
  const files = new ActionFiles("/");
  const start = optionally(() => files.readStart(file));
  const isThin = start?.toString("latin1").startsWith("!<thin>\n");
  if (!start || size > longestScript || (!isThin && /^(.ELF|!<arch>)/s.test(start.toString("latin1")))) return [];
  const text = optionally(() => files.read(file).toString()) ?? "";
  if (isThin) return text.match(/[^\s\0`]+(?=\/\n)/g) ?? [];
  return text.includes("\0") ? [] : (text.replace(/\/\*.*?\*\//gs, "").match(/-Wl,[^\s"']+|[^\s"'(),;]+/g) ?? []);
}

export function linkInputsOf(session: Session, flags: readonly string[], compiler: CompilerFacts): string {
  const { caller, warm, inputs } = session;
  const folders = [...compiler.libraryFolders];
  const found = new Map<string, string>();

  /** The first of these that exists counts. */
  const take = (places: readonly string[]): void => {
    for (const place of places) {
      const { value, status } = warm.files.look(place, "content");
      inputs?.note([place, "content", value]);
      if (!status?.isFile()) continue;
      if (found.has(place)) return;
      found.set(place, value);
      follow(wordsIn(place, status.size), [dirname(place)]);
      return;
    }
  };
  const follow = (given: readonly string[], beside: readonly string[]): void => {
    const words = linkerWords(given);
    const named = operandsOf(words, /^-L/).map((folder) => inFolder(caller.folder, folder));
    folders.splice(folders.length - compiler.libraryFolders.length, 0, ...named);
    // Which of the two kinds is taken depends on -static and -Bstatic, so both count.
    const fileNames = (name: string): string[] =>
      name[0] === ":" ? [name.slice(1)] : ["so", "dylib", "a"].map((kind) => `lib${name}.${kind}`);
    for (const name of operandsOf(words, /^-l/).flatMap(fileNames)) take(folders.map((folder) => `${folder}/${name}`));
    for (const [index, word] of words.entries()) {
      const name = word.replace(/^(@|-T)/, "");
      if (!/^[^-].*[\w+]$/s.test(name) || namesNoInput.test(words[index - 1] ?? "")) continue;
      // Most words of a script are symbols and keywords.
      if (beside.length > 0 && !/\w\.\w|\//.test(name)) continue;
      take([...new Set([...beside, caller.folder, ...folders].map((folder) => inFolder(folder, name)))]);
    }
  };
  follow(flags, []);
  return digestOf(JSON.stringify([compiler.identity, Array.from(found, ([file, digest]) => [basename(file), digest])]));
}
