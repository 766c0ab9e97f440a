// Tells a benchmark which phase the compiler is in. The compiler reads no clock, and nothing here reaches an output.

export const enum Phase {
  /** Reading and writing files, and running the assembler. */
  Outside,
  Parse,
  Check,
  Escape,
  Export,
  Lower,
  BackEnd,
  Object,
  FunctionCache,
}

let listener: ((phase: Phase) => void) | null = null;

export function listenToPhases(onPhase: (phase: Phase) => void): void {
  listener = onPhase;
}

/** The phase lasts until the next call. */
export function enterPhase(phase: Phase): void {
  listener?.(phase);
}
