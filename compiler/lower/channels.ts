// Sends, receives and `select`.

import { elementOf, layoutOf, pointerLayout, repeatedLayout, wordLayout } from "../abi/layout.ts";
import type { ValueId } from "../ir/model.ts";
import {
  type Assignment,
  type ExpressionStatement,
  NodeKind,
  type Select,
  type SelectClause,
  type Send,
  type Statement,
  type Unary,
} from "../syntax/ast.ts";
import { wordSize } from "../types/sizes.ts";
import { boolType } from "../types/universe.ts";
import { assignValues } from "./assignments.ts";
import { evaluateAs } from "./conversions.ts";
import { dispatchInteger } from "./dispatch.ts";
import type { Value } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { copyInTurn, evaluateAlone, evaluateSeveral, prepare } from "./order.ts";
import { lowerStatement, lowerStatements } from "./statements.ts";

/** The channel, and the address of a copy of the value. */
function sendOperands(frame: Frame, node: Send, isInSelect: boolean): [ValueId, ValueId] {
  const element = elementOf(frame.typeOf(node.channel));
  prepare(frame, node.channel);
  if (isInSelect) copyInTurn(frame, node.channel);
  prepare(frame, node.value);
  const [channel] = evaluate(frame, node.channel);
  return [channel, frame.copyToTemporary(layoutOf(element), evaluateAs(frame, node.value, element))];
}

export function lowerSend(frame: Frame, node: Send, isInSelect = false): void {
  const operands = sendOperands(frame, node, isInSelect);
  frame.at(node.position);
  frame.runtime("chansend1", ...operands);
}

/** The value, and if asked for, whether it was sent. */
export function receive(frame: Frame, node: Unary, wantsStatus: boolean): Value[] {
  const layout = layoutOf(frame.typeOf(node));
  const [channel] = evaluate(frame, node.operand);
  frame.at(node.position);
  // The receive may block while the collector scans this slot, so it is cleared first.
  const slot = frame.zeroedTemporary(layout);
  const status = frame.runtime(wantsStatus ? "chanrecv2" : "chanrecv1", channel, slot);
  return [frame.load(layout, slot), status];
}

interface Communication {
  readonly clause: SelectClause;
  readonly isSend: boolean;
  readonly channel: ValueId;
  /** Nil for a receive whose value is dropped. */
  readonly slot: ValueId;
}

function evaluateCommunication(frame: Frame, clause: SelectClause): Communication {
  const statement = clause.communication as Send | Assignment | ExpressionStatement;
  frame.at(statement.position);
  if (statement.kind === NodeKind.Send) {
    const [channel, slot] = sendOperands(frame, statement, true);
    return { clause, isSend: true, channel, slot };
  }
  const isKept = statement.kind === NodeKind.Assignment;
  const node = (isKept ? statement.values[0] : statement.expression) as Unary;
  const [channel] = evaluateAlone(frame, node.operand);
  return {
    clause,
    isSend: false,
    channel,
    slot: isKept ? frame.zeroedTemporary(layoutOf(frame.typeOf(node))) : frame.nil(),
  };
}

/** For the race detector's reports: an address in each case's line. */
function placesOfCases(frame: Frame, cases: readonly Communication[]): ValueId {
  const places = frame.temporary(repeatedLayout(wordLayout, cases.length));
  cases.forEach(({ clause }, index) => {
    frame.at(clause.position);
    frame.runtime("selectsetpc", frame.builder.offset(places, index * wordSize));
  });
  return places;
}

/** Makes one of the communications. Gives its index, or -1 for none, and whether a receive got a value. */
function choose(frame: Frame, cases: readonly Communication[], hasDefault: boolean): ValueId[] {
  if (cases.length === 1) {
    const [{ isSend, channel, slot }] = cases;
    const [isReady, isReceived] = isSend
      ? frame.runtime("selectnbsend", channel, slot)
      : frame.runtime("selectnbrecv", slot, channel);
    return [frame.builder.select(isReady, frame.word(0), frame.word(-1)), isReceived];
  }
  const callers = frame.detectsRaces ? placesOfCases(frame, cases) : frame.nil();
  const records = frame.temporary(repeatedLayout(pointerLayout, 2 * cases.length));
  cases.forEach(({ channel, slot }, index) => {
    frame.builder.store(records, 2 * index * wordSize, channel);
    frame.builder.store(records, (2 * index + 1) * wordSize, slot);
  });
  // The runtime's scratch space is two 16-bit numbers for each case.
  const order = frame.temporary(repeatedLayout(wordLayout, Math.ceil(cases.length / 2)));
  const sends = cases.filter(({ isSend }) => isSend).length;
  return frame.runtime(
    "selectgo",
    records,
    order,
    callers,
    frame.word(sends),
    frame.word(cases.length - sends),
    frame.bool(!hasDefault),
  );
}

export function lowerSelect(frame: Frame, node: Select): void {
  const { builder } = frame;
  const done = builder.newBlock();
  frame.breakTargets.set(node, done);
  if (node.clauses.length === 0) {
    frame.runtime("block");
    builder.unreachable();
  } else if (node.clauses.length === 1) {
    const [{ communication, statements }] = node.clauses;
    // Unlike a plain assignment, this one evaluates its targets after the receive.
    if (communication?.kind === NodeKind.Send) lowerSend(frame, communication, true);
    else if (communication?.kind !== NodeKind.Assignment) lowerStatement(frame, communication);
    else {
      const received = evaluateSeveral(frame, communication.values[0]);
      assignValues(frame, communication.targets, () => received);
    }
    lowerStatements(frame, statements);
  } else {
    const inOrder = node.clauses
      .filter(({ communication }) => communication !== null)
      .map((clause) => evaluateCommunication(frame, clause));
    // The runtime wants the sends first.
    const cases = [...inOrder.filter(({ isSend }) => isSend), ...inOrder.filter(({ isSend }) => !isSend)];
    const fallback = node.clauses.findIndex(({ communication }) => communication === null);
    frame.at(node.position);
    const [chosen, isReceived] = choose(frame, cases, fallback >= 0);
    const blocks = node.clauses.map(() => builder.newBlock());
    const targets = cases.map(({ clause }, key) => ({ key, target: blocks[node.clauses.indexOf(clause)] }));
    dispatchInteger(frame, chosen, true, targets, blocks[Math.max(fallback, 0)]);
    node.clauses.forEach((clause, index) => {
      builder.startBlock(blocks[index]);
      frame.at(clause.position);
      frame.allowStop();
      const outer = frame.openScope();
      assignReceived(frame, clause.communication, cases.find((other) => other.clause === clause)?.slot, isReceived);
      lowerStatements(frame, clause.statements);
      frame.closeScope(outer);
      builder.jump(done);
    });
  }
  builder.startBlock(done);
}

function assignReceived(
  frame: Frame,
  statement: Statement | null,
  slot: ValueId | undefined,
  isReceived: ValueId,
): void {
  if (statement?.kind !== NodeKind.Assignment || slot === undefined) return;
  const type = frame.typeOf(statement.values[0]);
  frame.at(statement.position);
  assignValues(frame, statement.targets, () => ({
    values: [frame.load(layoutOf(type), slot), [isReceived]],
    types: [type, boolType],
  }));
}
