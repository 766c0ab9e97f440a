// Switches on values and on types.

import { layoutOf } from "../abi/layout.ts";
import { type Constant, type Integer, toInteger } from "../constant/value.ts";
import { type BlockId, ValueType } from "../ir/model.ts";
import {
  type CaseClause,
  type Expression,
  NodeKind,
  type Statement,
  type Switch,
  type TypeSwitch,
} from "../syntax/ast.ts";
import { isInterface, Trait, traitOf } from "../types/predicates.ts";
import { type Type, TypeKind } from "../types/types.ts";
import { boolType } from "../types/universe.ts";
import { evaluateBorrowing } from "./conversions.ts";
import { type Case, dispatchInteger, dispatchString, dispatchType } from "./dispatch.ts";
import type { Value } from "./emitter.ts";
import { type Operand, requireEqualOperands } from "./equality.ts";
import { constantKey, constantText, evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { findInterfaceWord, typeInItab, unbox } from "./interfaces.ts";
import { widen } from "./numbers.ts";
import { branchOn } from "./operators.ts";
import { evaluateAlone, prepare } from "./order.ts";
import { lowerInScope, lowerStatement } from "./statements.ts";

/** A block for each clause, and where control goes when no case matches. */
interface Clauses {
  readonly blocks: readonly BlockId[];
  readonly cases: readonly Case<Expression>[];
  readonly otherwise: BlockId;
  readonly done: BlockId;
}

function planClauses(frame: Frame, node: Switch | TypeSwitch): Clauses {
  const done = frame.builder.newBlock();
  const blocks = node.clauses.map(() => frame.builder.newBlock());
  frame.breakTargets.set(node, done);
  const cases = node.clauses.flatMap((clause, index) =>
    (clause.cases ?? []).map((key) => ({ key, target: blocks[index] })),
  );
  return { blocks, cases, otherwise: blocks[node.clauses.findIndex((clause) => clause.cases === null)] ?? done, done };
}

function fallsThrough({ statements }: CaseClause): boolean {
  let last: Statement | undefined = statements.findLast(({ kind }) => kind !== NodeKind.EmptyStatement);
  while (last?.kind === NodeKind.Labeled) last = last.statement;
  return last?.kind === NodeKind.Fallthrough;
}

function lowerClauses(
  frame: Frame,
  node: Switch | TypeSwitch,
  { blocks, done }: Clauses,
  enter?: (clause: CaseClause) => void,
): void {
  node.clauses.forEach((clause, index) => {
    frame.builder.startBlock(blocks[index]);
    frame.at(clause.position);
    frame.allowStop();
    const outer = frame.openScope();
    enter?.(clause);
    lowerInScope(frame, clause.statements);
    frame.closeScope(outer);
    frame.builder.jump(fallsThrough(clause) ? blocks[index + 1] : done);
  });
  frame.builder.startBlock(done);
}

/** Splits the cases into runs that `isTabled` accepts, which are decided at once, and single others, in order. */
function testInOrder<Key>(
  frame: Frame,
  cases: readonly Case<Key>[],
  otherwise: BlockId,
  isTabled: (key: Key) => boolean,
  testRun: (run: readonly Case<Key>[], next: BlockId) => void,
  testOne: (entry: Case<Key>, next: BlockId) => void,
): void {
  for (let start = 0; start < cases.length; ) {
    let end = start;
    while (end < cases.length && isTabled(cases[end].key)) end++;
    const next = frame.builder.newBlock();
    if (end > start) testRun(cases.slice(start, end), next);
    else testOne(cases[end++], next);
    frame.builder.startBlock(next);
    start = end;
  }
  frame.builder.jump(otherwise);
}

export function lowerSwitch(frame: Frame, node: Switch): void {
  lowerStatement(frame, node.init);
  const clauses = planClauses(frame, node);
  const type = node.tag === null ? boolType : frame.typeOf(node.tag);
  const trait = traitOf(type);
  const isTabled = (key: Expression): boolean =>
    node.tag?.constant == null && key.constant !== null && (trait & (Trait.Integer | Trait.String)) !== 0;
  const tag =
    node.tag === null
      ? null
      : evaluateTag(
          frame,
          node.tag,
          clauses.cases.every(({ key }) => isTabled(key)),
        );

  const testRun = (run: readonly Case<Expression>[], next: BlockId): void => {
    const { value } = tag as Operand;
    const keyed = <Key>(convert: (constant: Constant) => Key): Case<Key>[] =>
      run.map(({ key, target }) => ({ key: convert(key.constant as Constant), target }));
    if (trait === Trait.String) dispatchString(frame, value, keyed(constantText), next);
    else
      dispatchInteger(
        frame,
        widen(frame, value[0], type),
        trait === Trait.Signed,
        keyed((key) => toInteger(key) as Integer),
        next,
      );
  };
  testInOrder(frame, clauses.cases, clauses.otherwise, isTabled, testRun, ({ key, target }, next) => {
    frame.at(key.position);
    // A clause that constants rule out may name symbols that exist only on other platforms.
    if (node.tag?.constant != null && key.constant !== null) {
      const [left, right] = [node.tag.constant, key.constant].map((constant) => constantKey(constant, type));
      frame.builder.jump(left === right ? target : next);
      return;
    }
    if (tag === null && !isInterface(frame.typeOf(key))) branchOn(frame, key, target, next);
    else {
      const operand = { node: key, type: frame.typeOf(key), value: evaluateAlone(frame, key) };
      requireEqualOperands(frame, tag ?? { node: null, type, value: [frame.bool(true)] }, operand, next);
      frame.builder.jump(target);
    }
  });
  lowerClauses(frame, node, clauses);
}

function evaluateTag(frame: Frame, node: Expression, isOnlyReadAtOnce: boolean): Operand {
  const type = frame.typeOf(node);
  frame.at(node.position);
  prepare(frame, node);
  return {
    node: null,
    type,
    value: isOnlyReadAtOnce ? evaluateBorrowing(frame, node) : frame.snapshot(layoutOf(type), evaluate(frame, node)),
  };
}

export function lowerTypeSwitch(frame: Frame, node: TypeSwitch): void {
  const { builder } = frame;
  lowerStatement(frame, node.init);
  const clauses = planClauses(frame, node);
  const type = frame.typeOf(node.operand);
  const operand = evaluateAlone(frame, node.operand);
  frame.at(node.position);
  const cases = clauses.cases.map(({ key, target }) => ({ key: frame.typeOf(key), target }));
  const isNil = ({ key }: Case<Type>): boolean => key.kind === TypeKind.UntypedNil;
  frame.require(frame.isNotZero(operand[0]), cases.find(isNil)?.target ?? clauses.otherwise);
  const dynamicType = typeInItab(frame, type, operand[0]);
  const foundWord = builder.newVariable(ValueType.I64);
  const testRun = (run: readonly Case<Type>[], next: BlockId): void => dispatchType(frame, dynamicType, run, next);
  testInOrder(
    frame,
    cases.filter((entry) => !isNil(entry)),
    clauses.otherwise,
    (key) => !isInterface(key),
    testRun,
    ({ key, target }, next) => {
      const word = findInterfaceWord(frame, dynamicType, key, true);
      builder.write(foundWord, word);
      builder.branch(frame.isNotZero(word), target, next);
    },
  );

  lowerClauses(frame, node, clauses, ({ variable, cases: keys }) => {
    if (variable === null) return;
    const target = frame.typeOf(variable);
    let value: Value = operand;
    if (keys?.length === 1 && keys[0].type.kind !== TypeKind.UntypedNil) {
      value = isInterface(target) ? [builder.read(foundWord), operand[1]] : unbox(frame, target, operand[1]);
    }
    frame.declare(variable, value);
  });
}
