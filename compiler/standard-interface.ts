// The interface of a standard package: declarations and bodies from its source, the rest from gc's archive.
// Escape notes must be gc's. Where it was more cautious than Simmer would be, its code keeps the pointer.

import { noteFromGc } from "./analysis/escape/notes.ts";
import { Inliner } from "./analysis/inline/inliner.ts";
import { Instances } from "./analysis/instance.ts";
import { readCompiledFacts } from "./export/unified-data.ts";
import { FrontEnd, type PackageSource } from "./front-end.ts";
import { isIntrinsic } from "./lower/intrinsics.ts";
import { exportsInlineBodies } from "./sdk/inlining.ts";

/** The interface file, or the errors in the source. */
export function standardInterface(
  source: Omit<PackageSource, "objectHeader">,
  archive: Uint8Array,
): Uint8Array | string[] {
  const { escapeNotes, objectHeader, ...facts } = readCompiledFacts(archive, source.path);
  const hasInlineBodies = exportsInlineBodies(source.path);
  const frontEnd = new FrontEnd(
    { ...source, objectHeader },
    {
      skipBodies: !hasInlineBodies,
      recordsMentions: hasInlineBodies,
      standard: true,
    },
  );
  const { diagnostics, functions } = frontEnd.checked;
  if (diagnostics.length > 0) return diagnostics.map((diagnostic) => frontEnd.describe(diagnostic));
  for (const func of functions) {
    const notes = escapeNotes.get(func.receiver ? `${func.receiver.entity.name}.${func.name}` : func.name);
    func.escapeNotes = notes?.map(noteFromGc) ?? null;
  }
  if (hasInlineBodies) {
    const instances = new Instances(frontEnd.checked, (generic) => frontEnd.loadBody(generic), isIntrinsic);
    frontEnd.exportInlineBodies(
      new Inliner(instances, (func) => frontEnd.loadInlineBody(func)).inlinableAmong(functions),
    );
  }
  return frontEnd.exportData(facts, false);
}
