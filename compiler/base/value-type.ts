// The types of machine values, in which both the IR and the facts about the runtime are written.

/**
 * The bits above a narrow integer's width are undefined, as in Go's ABI. A bool is an I8 that holds 0 or 1.
 * Only a Pointer is seen by the collector: type words, itabs and code addresses are I64.
 */
export const enum ValueType {
  I8,
  I16,
  I32,
  I64,
  Pointer,
  F32,
  F64,
}
