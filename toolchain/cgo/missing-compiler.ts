// Without a C compiler the go command quietly leaves out every file that imports "C". The errors that follow say
// nothing of that, so a failed build gets a note.

import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { Origin } from "../../host/process/process.ts";
import type { Toolchain } from "../toolchain.ts";
import { languages, remedyFor } from "./tools.ts";

const symptoms = /build constraints exclude all Go files|: undefined: | undefined \(type /;

/** The note for a message that the lack of a compiler may have caused, and otherwise nothing. */
export function missingCompilerNote(message: string, { CGO_ENABLED, CC }: Toolchain, origin: Origin): string {
  const { folder, environment } = origin;
  if (CGO_ENABLED !== "0" || environment.CGO_ENABLED || !symptoms.test(message)) return "";
  if ((environment.PATH ?? "").split(delimiter).some((entry) => existsSync(resolve(folder, entry, CC)))) return "";
  return `note: cannot find ${CC}, so files that import "C" are left out\n\t${remedyFor(languages.c)}\n`;
}
