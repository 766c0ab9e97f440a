// Interface types, and the unions of constraints.

import type { Position } from "../base/positions.ts";
import { isExported } from "../base/text.ts";
import {
  type Expression,
  type FunctionType,
  type InterfaceType,
  NodeKind,
  Operator,
  type Unary,
} from "../syntax/ast.ts";
import { expressionString, startOf } from "../syntax/print.ts";
import { Func } from "../types/entities.ts";
import { identical } from "../types/identity.ts";
import { covers, elementTypeSet, typeSetOf } from "../types/type-set.ts";
import { Interface, invalidType, none, type Term, type Type, TypeKind, Union, underlying } from "../types/types.ts";
import { comparableType } from "../types/universe.ts";
import type { Checker } from "./checker.ts";
import { checkContainment } from "./cycles.ts";
import { checkSignature } from "./functions.ts";
import { checkType } from "./type-expressions.ts";

/** gc's limit, which keeps the work on type sets small. */
const mostTerms = 100;
const tooManyTerms = `cannot handle more than ${mostTerms} union terms (implementation limitation)`;

export function checkInterfaceType(checker: Checker, expression: InterfaceType): Type {
  const methods: Func[] = [];
  const embeddeds: Type[] = [];
  const byName = new Map<string, Func>();
  for (const { name, typeExpression } of expression.elements) {
    if (name === null) {
      embeddeds.push(checkInterfaceElement(checker, typeExpression));
      continue;
    }
    const method = new Func(
      name.name,
      checker.pkg,
      name.position,
      checkSignature(checker, typeExpression as FunctionType, none, false),
    );
    const other = byName.get(name.name);
    if (name.name === "_") {
      checker.error(name, "methods must have a unique non-blank name");
    } else if (other !== undefined) {
      reportDuplicateMethod(checker, name.position, name.name, other.position);
    } else {
      byName.set(name.name, method);
      methods.push(method);
    }
  }
  if (expression.elements.length > 0) checker.typeLiterals.push(expression);
  const type = new Interface(methods, embeddeds);
  if (embeddeds.length > 0) checker.later(() => checkEmbeddeds(checker, expression, type));
  return type;
}

function reportDuplicateMethod(checker: Checker, at: Position, name: string, other: Position): void {
  checker.error(
    at,
    `duplicate method ${name}\n\t${checker.fileSet.describe(other)}: other declaration of method ${name}`,
  );
}

function checkEmbeddeds(checker: Checker, expression: InterfaceType, type: Interface): void {
  const key = (method: Func): string => (isExported(method.name) ? method.name : `${method.pkg?.path}.${method.name}`);
  const seen = new Map(type.explicitMethods.map((method) => [key(method), { method, position: method.position }]));
  const written = expression.elements.filter(({ name }) => name === null);
  checkContainment(checker, type);
  type.embeddeds.forEach((embedded, index) => {
    const position = startOf(written[index].typeExpression);
    const structure = underlying(embedded);
    if (structure.kind === TypeKind.TypeParameter) {
      checker.error(position, "term cannot be a type parameter");
    } else if (structure.kind === TypeKind.Interface) {
      const { methods, terms } = typeSetOf(structure);
      if (terms !== null && embedded.kind === TypeKind.Named && embedded.entity.pkg !== checker.pkg) {
        checker.requireVersion(position, 18, `embedding constraint interface ${checker.show(embedded)}`);
      }
      for (const method of methods) {
        const other = seen.get(key(method));
        if (other === undefined) seen.set(key(method), { method, position });
        else if (!checker.allows(14) || !identical(method.type, other.method.type))
          reportDuplicateMethod(checker, position, method.name, other.position);
      }
    } else if (structure.kind !== TypeKind.Invalid) {
      const what = structure.kind === TypeKind.Union ? "interface element" : "non-interface type";
      checker.requireVersion(position, 18, `embedding ${what} ${checker.show(embedded)}`);
    }
  });
}

function isTilde(expression: Expression): expression is Unary {
  return expression.kind === NodeKind.Unary && expression.operator === Operator.Tilde;
}

/** Checks an embedded element or a constraint: a type, or a union of terms. */
export function checkInterfaceElement(checker: Checker, expression: Expression): Type {
  const written: Expression[] = [];
  let rest = expression;
  for (; rest.kind === NodeKind.Binary && rest.operator === Operator.Or; rest = rest.left) written.unshift(rest.right);
  if (written.length === 0 && !isTilde(rest)) return checkType(checker, rest);
  written.unshift(rest);
  if (written.length > mostTerms) {
    checker.error(written[mostTerms], tooManyTerms);
    return invalidType;
  }
  const terms = written.map((term): Term => {
    const typeExpression: Expression = isTilde(term) ? term.operand : term;
    const type = checkType(checker, typeExpression);
    if (type.kind !== TypeKind.TypeParameter) return { tilde: typeExpression !== term, type };
    checker.error(
      typeExpression,
      typeExpression === term
        ? "term cannot be a type parameter"
        : `type in term ${expressionString(term)} cannot be a type parameter`,
    );
    return { tilde: false, type: invalidType };
  });
  checker.later(() => {
    for (const [index, term] of terms.entries()) {
      const problem = termProblem(checker, term, terms.slice(0, index));
      if (problem !== null) checker.error(written[index], problem);
    }
    if (hasTooManyTerms(terms)) checker.error(expression, tooManyTerms);
  });
  return terms.some((term) => term.type === invalidType) ? invalidType : new Union(terms);
}

/** The terms of the interfaces among them count too, as they are added from left to right. */
function hasTooManyTerms(terms: readonly Term[]): boolean {
  if (!terms.some(({ type }) => underlying(type).kind === TypeKind.Interface)) return false;
  return terms.some((_, last) => (elementTypeSet(new Union(terms.slice(0, last + 1))).terms?.length ?? 0) > mostTerms);
}

function termProblem(checker: Checker, term: Term, earlier: readonly Term[]): string | null {
  const structure = underlying(term.type);
  const name = (): string => checker.show(term.type);
  if (structure.kind === TypeKind.Invalid) return null;
  if (structure.kind === TypeKind.Interface) {
    if (term.tilde) return `invalid use of ~ (${name()} is an interface)`;
    const { methods, comparable } = typeSetOf(structure);
    if (methods.length > 0) return `cannot use ${name()} in union (${name()} contains methods)`;
    if (term.type === comparableType) return "cannot use comparable in union";
    return comparable ? `cannot use ${name()} in union (${name()} embeds comparable)` : null;
  }
  if (term.tilde && structure !== term.type)
    return `invalid use of ~ (underlying type of ${name()} is ${checker.show(structure)})`;
  const overlap = earlier.find((other) => covers(other, term) || covers(term, other));
  return overlap === undefined
    ? null
    : `overlapping terms ${checker.show(new Union([term]))} and ${checker.show(new Union([overlap]))}`;
}
