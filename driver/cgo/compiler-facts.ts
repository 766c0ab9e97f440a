// What is known of a C compiler: which one it is, and where it looks for headers and libraries by itself.

import { delimiter, resolve } from "node:path";
import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { runTool } from "../../host/process/process.ts";
import { cacheKey } from "../../store/store.ts";
import { compilerFor, type Language, languages, remedyFor } from "../../toolchain/cgo/tools.ts";
import type { Session } from "../session/session.ts";

const factsSchema = z.object({
  identity: z.string(),
  headerFolders: z.array(z.string()),
  libraryFolders: z.array(z.string()),
});
export type CompilerFacts = z.infer<typeof factsSchema>;

/** These change what gcc and clang read or write. */
const compilerVariables = [
  "CPATH",
  "C_INCLUDE_PATH",
  "CPLUS_INCLUDE_PATH",
  "OBJC_INCLUDE_PATH",
  "LIBRARY_PATH",
  "LD_RUN_PATH",
  "COMPILER_PATH",
  "GCC_EXEC_PREFIX",
  "SOURCE_DATE_EPOCH",
];

/** It is asked for its version in every build, since a wrapper such as ccache stays the same when it is upgraded. */
export async function compilerFacts(session: Session, language: Language): Promise<CompilerFacts> {
  const { caller, toolchain, store, warm } = session;
  const { environment } = caller;
  const command = compilerFor(language, toolchain);
  const ask = async (...words: string[]): Promise<string> => {
    const options = { origin: caller, environment: { LC_ALL: "C" }, remedy: remedyFor(language), isQuery: true };
    const { stdout, stderr } = await runTool([...command, ...words], options);
    return stdout + stderr;
  };
  const searched = command[0].includes("/") ? [""] : (environment.PATH ?? "").split(delimiter);
  const program = searched
    .map((folder) => warm.files.look(resolve(caller.folder, folder, command[0]), "content").value)
    .find((digest) => digest !== "");
  const variables = compilerVariables.map((name) => environment[name]);
  const identity = digestOf(JSON.stringify([command, program, await ask("-v"), variables]));
  const key = cacheKey("compiler facts", identity);
  const known = store.readRecord(key, factsSchema);
  if (known) return known;

  const search = await ask("-E", "-v", "-x", language === languages.cxx ? "c++" : "c", "/dev/null");
  const present = /search starts here:\n([\s\S]*)^End of search list/m.exec(search)?.[1].match(/(?<=^ )\S.*/gm) ?? [];
  const absent = search.match(/(?<=^ignoring nonexistent directory ").*(?="$)/gm) ?? [];
  const libraries = /^libraries: =?(.*)$/m.exec(await ask("-print-search-dirs"))?.[1] ?? "";
  const facts = {
    identity,
    headerFolders: [...present, ...absent],
    libraryFolders: [...libraries.split(delimiter).filter(Boolean), "/usr/local/lib"],
  };
  store.writeRecord(key, facts);
  return facts;
}
