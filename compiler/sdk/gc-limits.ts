// The limits at which gc changes its mind, where a program can tell: by what allocates, by when a variable is read, or
// by being refused. They are the same in every supported release.

/** A larger variable or literal is on the heap, so no larger value holds an address in a frame. */
export const largestFrameVariable = 128 << 10;
/** For `new`, `&T{…}` and `make`. */
export const largestFrameAllocation = 64 << 10;
/** A closure holds a larger variable by its address, even one that never changes. */
export const largestCopiedCapture = 128;
/** The bytes that an `append`, or a `make` of unknown length, gets in the frame, when the slice does not escape. */
export const smallSliceBytes = 32;
/** An escape note describes the flows to this many results. A flow to any later one is a flow to the heap. */
export const notedResults = 5;

/** The most fields of a struct, and the most words of any value, that gc keeps in registers. */
export const mostFieldsInRegisters = 4;
/** What a closure may cost if gc is to inline it. */
export const closureBudget = 160;
export const closureBudgetWhenCalledOnce = 800;
/** The runtime reads one byte of bits for the calls that a function deferred without telling it. */
export const mostOpenDefers = 8;

/** Each of these is the least size that is refused. */
export const oversizedFrame = 1 << 30;
export const oversizedType = 2 ** 50;
export const oversizedChannelElement = 2 ** 16;
/** What the SDK's linker allows in one section, and gc in one symbol or embedded file. */
export const largestSymbol = 2e9;
