// Follows an edit up the call graph, to find the functions that their callers would now see differently.
//
// A caller sees a callee's escape notes and, if it can be inlined, its body. So the edited functions are analysed, then
// the callers of each that shows a difference, and so on until none does. All others get their old notes.

import type { Instance } from "../analysis/instance.ts";
import { declarationOf } from "../syntax/ast.ts";
import type { Entry } from "./cache-file.ts";

export interface History {
  idOf(instance: Instance): string;
  /** Its entry from the last compilation, even if it has been edited since. */
  previousEntry(instance: Instance): Entry | undefined;
  /** That entry, if its key still holds. */
  validEntry(instance: Instance): Entry | undefined;
}

export interface Analyses {
  analyseEscapes(instance: Instance): void;
  affectsInlining(instance: Instance): boolean;
}

function sameNotes(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((note, index) => note === right[index]);
}

class Invalidation {
  readonly changed = new Set<string>();
  /** The unedited callers of each function, as of the last compilation. */
  private readonly callers = new Map<string, Instance[]>();
  /** Those that may be in a cycle with an edited function, and have no notes yet. Their old ones must not be assumed. */
  private readonly unresolved = new Set<Instance>();
  private worklist: Instance[] = [];

  constructor(
    private readonly functions: readonly Instance[],
    private readonly history: History,
    private readonly analyses: Analyses,
  ) {}

  run(): void {
    this.indexCallers();
    this.worklist = this.functions.filter((instance) => this.history.validEntry(instance) === undefined);
    this.markTransitiveCallers(this.worklist);
    for (const instance of this.functions) if (!this.unresolved.has(instance)) this.restoreNotes(instance);
    while (this.worklist.length > 0) {
      this.analyseWorklist();
      this.compareNewNotes();
    }
    // No callee of these has changed.
    for (const instance of this.unresolved) this.restoreNotes(instance);
  }

  private indexCallers(): void {
    for (const instance of this.functions) {
      for (const callee of this.history.validEntry(instance)?.callees ?? []) {
        const callers = this.callers.get(callee);
        if (callers === undefined) this.callers.set(callee, [instance]);
        else callers.push(instance);
      }
    }
  }

  private callersOf(instance: Instance): readonly Instance[] {
    return this.callers.get(this.history.idOf(instance)) ?? [];
  }

  private markTransitiveCallers(edited: readonly Instance[]): void {
    for (const instance of edited) this.unresolved.add(instance);
    for (const instance of this.unresolved) for (const caller of this.callersOf(instance)) this.unresolved.add(caller);
  }

  private restoreNotes(instance: Instance): void {
    instance.notes = (this.history.validEntry(instance) as Entry).notes;
  }

  private analyseWorklist(): void {
    for (const instance of this.worklist.splice(0)) {
      this.analyses.analyseEscapes(instance);
      if (this.affectsInliningBeforeOrAfter(instance)) this.invalidateCallers(instance);
    }
  }

  private affectsInliningBeforeOrAfter(instance: Instance): boolean {
    const before = this.history.previousEntry(instance);
    return before === undefined || before.affectsInlining || this.analyses.affectsInlining(instance);
  }

  /** Analysing a function also analyses its unresolved callees, so any of them may have notes by now. */
  private compareNewNotes(): void {
    for (const instance of this.unresolved) {
      if (instance.notes === null) continue;
      this.unresolved.delete(instance);
      if (!sameNotes(instance.notes, this.history.previousEntry(instance)?.notes ?? []))
        this.invalidateCallers(instance);
    }
  }

  private invalidateCallers(instance: Instance): void {
    const id = this.history.idOf(instance);
    // One without a body has no entry; the directive that decides its notes is in its fingerprint.
    if (this.changed.has(id) || !declarationOf(instance.func)?.hasBody) return;
    this.changed.add(id);
    for (const caller of this.callersOf(instance)) this.worklist.push(caller);
  }
}

/** Gives every function its notes, and returns the ids of those whose callers need new code. */
export function findChanged(functions: readonly Instance[], history: History, analyses: Analyses): ReadonlySet<string> {
  const invalidation = new Invalidation(functions, history, analyses);
  invalidation.run();
  return invalidation.changed;
}
