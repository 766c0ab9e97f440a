// Escape notes: where a parameter's value can flow. The encoding is gc's, since the standard library's come from it.
// After the prefix, each byte is one more than the fewest dereferences on a path to one place, or 0 for no path.

import { notedResults } from "../../sdk/gc-limits.ts";

const prefix = "esc:";
const heapByte = prefix.length;
const mutationByte = heapByte + 1;
/** For gc, this one is about calls. Here, unless it is set, the note says nothing of mutation, as earlier ones did not. */
const callByte = heapByte + 2;
const firstResultByte = heapByte + 3;

export const noFlow = -1;

export const leaksNothing = prefix;
export const leaksToHeap = "";
export const onlyRead = encodeNote(noFlow, [], true);

function flowAt(note: string, offset: number): number {
  return offset < note.length ? note.charCodeAt(offset) - 1 : noFlow;
}

export function heapFlow(note: string): number {
  return note.startsWith(prefix) ? flowAt(note, heapByte) : 0;
}

/** The fewest dereferences to something that the function may write through. */
export function mutationFlow(note: string): number {
  return flowAt(note, callByte) === noFlow ? 0 : flowAt(note, mutationByte);
}

/** gc's notes always tell of mutation. */
export function noteFromGc(note: string): string {
  if (!note.startsWith(prefix) || flowAt(note, callByte) !== noFlow) return note;
  return `${note.padEnd(callByte, "\0").slice(0, callByte)}\x01${note.slice(callByte + 1)}`;
}

export function resultFlow(note: string, result: number): number {
  return flowAt(note, firstResultByte + result);
}

/** Whether a caller that relies on `promised` is safe with code that does what `actual` says. */
export function keepsPromise(actual: string, promised: string): boolean {
  const isCovered = (flow: number, ...limits: number[]): boolean =>
    flow === noFlow || limits.some((limit) => limit !== noFlow && limit <= flow);
  for (let result = 0; result < notedResults; result++) {
    if (!isCovered(resultFlow(actual, result), resultFlow(promised, result), heapFlow(promised))) return false;
  }
  return isCovered(heapFlow(actual), heapFlow(promised));
}

export function encodeNote(heap: number, results: readonly number[], isOnlyRead: boolean): string {
  if (heap === 0) return leaksToHeap;
  const flows = [
    heap,
    noFlow,
    isOnlyRead ? 0 : noFlow,
    ...results.map((flow) => (heap !== noFlow && flow >= heap ? noFlow : flow)),
  ];
  while (flows.at(-1) === noFlow) flows.pop();
  return prefix + String.fromCharCode(...flows.map((flow) => Math.min(flow + 1, 255)));
}
