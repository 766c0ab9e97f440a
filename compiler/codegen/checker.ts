// Checks register allocation. The emitter reports what each instruction moves, reads and writes; the checker
// follows those reports along every path, and confirms that each read finds the value that it expects.

import type { CodeBuffer } from "./code-buffer.ts";
import { noPiece } from "./pieces.ts";
import { firstSpill, type Location } from "./registers.ts";

type Report =
  | { readonly kind: "move"; readonly to: Location; readonly from: Location }
  | { readonly kind: "use" | "define"; readonly location: Location; readonly value: number }
  | { readonly kind: "clobber"; readonly location: Location }
  | { readonly kind: "call" };

/** The value that each location holds on every path. */
type Contents = Map<Location, number>;

export class AllocationChecker {
  private readonly reports = new Map<number, Report[]>();
  private readonly tableTargets = new Map<number, readonly number[]>();

  constructor(private readonly assembler: CodeBuffer) {}

  move(to: Location, from: Location): void {
    this.add({ kind: "move", to, from });
  }

  use(location: Location, value: number): void {
    this.add({ kind: "use", location, value });
  }

  define(location: Location, value: number): void {
    this.add({ kind: "define", location, value });
  }

  clobber(location: Location): void {
    this.add({ kind: "clobber", location });
  }

  call(): void {
    this.add({ kind: "call" });
  }

  /** The open piece ends in a jump to one of these. */
  jumpsTo(targets: readonly number[]): void {
    this.tableTargets.set(this.assembler.piece, targets);
  }

  private add(report: Report): void {
    const reports = this.reports.get(this.assembler.piece);
    if (reports === undefined) this.reports.set(this.assembler.piece, [report]);
    else reports.push(report);
  }

  /** Throws at the first read of a wrong value. Contents only shrink, so an early failure is a final one. */
  check(roots: readonly number[]): void {
    const { pieces } = this.assembler;
    const atEntry = new Map<number, Contents>(roots.map((root) => [root, new Map()]));
    // Pieces were emitted in nearly the order of the flow, so sweeping in that order settles quickly.
    const order = Array.from({ length: pieces.count }, (_, piece) => piece).sort(
      (left, right) => pieces.markStart[left] + pieces.start[left] - pieces.markStart[right] - pieces.start[right],
    );
    const pending = new Set(roots);
    while (pending.size > 0) {
      for (const piece of order) {
        if (!pending.delete(piece)) continue;
        const contents = new Map(atEntry.get(piece));
        for (const report of this.reports.get(piece) ?? []) apply(contents, report);
        for (const target of this.tableTargets.get(piece) ?? [pieces.next[piece], pieces.taken[piece]]) {
          if (target !== noPiece && merge(atEntry, target, contents)) pending.add(target);
        }
      }
    }
  }
}

function apply(contents: Contents, report: Report): void {
  switch (report.kind) {
    case "move": {
      const value = contents.get(report.from);
      if (value === undefined) contents.delete(report.to);
      else contents.set(report.to, value);
      return;
    }
    case "use":
      if (contents.get(report.location) === report.value) return;
      throw new Error(`register allocation is wrong: v${report.value} is not in location ${report.location}`);
    case "define":
      // Copies from the last time round a loop are stale now.
      for (const [location, value] of contents) if (value === report.value) contents.delete(location);
      contents.set(report.location, report.value);
      return;
    case "clobber":
      contents.delete(report.location);
      return;
    case "call":
      for (let register = 0; register < firstSpill; register++) contents.delete(register);
  }
}

/** Returns whether the piece's entry changed. */
function merge(atEntry: Map<number, Contents>, piece: number, contents: Contents): boolean {
  const known = atEntry.get(piece);
  if (known === undefined) {
    atEntry.set(piece, new Map(contents));
    return true;
  }
  const size = known.size;
  for (const [location, value] of known) if (contents.get(location) !== value) known.delete(location);
  return known.size !== size;
}
