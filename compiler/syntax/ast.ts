// The syntax tree. The checker writes its results into the nodes, so a checked tree needs no side tables.
// Positions are the ones that gc gives its nodes, because they become line tables.

export * from "../base/operators.ts";
export * from "./declarations.ts";
export * from "./expressions.ts";
export * from "./node-kind.ts";
export * from "./statements.ts";
