// Type inference, in the spec's order: typed arguments, then constraints, then untyped constants.

import type { Position } from "../base/positions.ts";
import type { Expression } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { identical } from "../types/identity.ts";
import { defaultType, isUntyped, specificTerms } from "../types/predicates.ts";
import { commonUnderlying, mentionedParameters, mentionsAny } from "../types/structure.ts";
import { Substitution, substitute } from "../types/substitute.ts";
import { constraintTypeSet } from "../types/type-set.ts";
import { invalidType, type Type, TypeKind, type TypeParameter } from "../types/types.ts";
import { untypedNil } from "../types/universe.ts";
import { findMissingMethod, whyMissing } from "./assignability.ts";
import type { Checker } from "./checker.ts";
import { Strictness, Unifier } from "./unify.ts";
import { classOf } from "./untyped.ts";

export class Inference extends Unifier {
  /** The untyped operands whose parameter's type is an unknown. */
  private readonly untyped: { readonly parameter: TypeParameter; readonly operand: Expression }[] = [];

  constructor(
    private readonly checker: Checker,
    private readonly position: Position,
    private readonly callee: Expression,
  ) {
    super(checker.allows(21));
  }

  private fail(at: Position | Expression, message: string): false {
    this.checker.error(at, `in call to ${expressionString(this.callee)}, ${message}`);
    return false;
  }

  /** Takes in the equation between a parameter's type and its operand's. Returns false after an error. */
  match(wanted: Type, given: Type, operand: Expression): boolean {
    if (!mentionsAny(wanted, this.parameters) && !mentionsAny(given, this.parameters)) return true;
    if (isUntyped(given)) {
      if (wanted.kind === TypeKind.TypeParameter && given !== untypedNil)
        this.untyped.push({ parameter: wanted, operand });
      return true;
    }
    if (this.unify(wanted, given, Strictness.Assignable)) return true;
    const { checker } = this;
    const inferred = substitute(wanted, this.partialSolution());
    const subject = `type ${checker.show(given)} of ${expressionString(operand)} does not match`;
    if (!identical(inferred, wanted))
      return this.fail(operand, `${subject} inferred type ${checker.show(inferred)} for ${checker.show(wanted)}`);
    const unknowns = this.parameters.filter((parameter) => this.solutionOf(parameter) === null).map(({ name }) => name);
    return this.fail(
      operand,
      `${subject} ${checker.show(wanted)}${unknowns.length === 0 ? "" : ` (cannot infer ${unknowns.join(" and ")})`}`,
    );
  }

  private partialSolution(): Substitution {
    return new Substitution(
      this.parameters,
      this.parameters.map((parameter) => this.solutionOf(parameter) ?? parameter),
    );
  }

  private unknownCount(): number {
    return this.parameters.reduce((count, parameter) => count + (this.solutionOf(parameter) === null ? 1 : 0), 0);
  }

  /** The arguments for all the type parameters, or null after an error. */
  solve(): Type[] | null {
    for (let before = Infinity; this.unknownCount() < before; ) {
      before = this.unknownCount();
      if (!this.parameters.every((parameter) => this.applyConstraint(parameter))) return null;
    }
    if (!this.applyUntyped()) return null;
    const solutions: Type[] = [];
    for (const parameter of this.parameters) {
      const solution = this.expand(parameter, []);
      if (solution === null) {
        this.fail(
          this.position,
          `cannot infer ${parameter.name}${parameter.position === 0 ? "" : ` (declared at ${this.checker.fileSet.describe(parameter.position)})`}`,
        );
        return null;
      }
      solutions.push(solution);
    }
    return solutions;
  }

  private applyConstraint(parameter: TypeParameter): boolean {
    const { checker } = this;
    const { methods } = constraintTypeSet(parameter);
    const terms = specificTerms(parameter);
    const known = this.solutionOf(parameter);
    const exact = terms.length === 1 && !terms[0].tilde ? terms[0].type : null;
    if (known === null) {
      if (exact !== null) this.settle(parameter, exact);
      return true;
    }
    const core = exact ?? commonUnderlying(parameter);
    const failure = (detail: string): false => {
      const subject = known === parameter ? parameter.name : `${parameter.name} (type ${checker.show(known)})`;
      return this.fail(this.position, `${subject} does not satisfy ${checker.show(parameter.constraint)}${detail}`);
    };
    if (core !== invalidType && !this.unify(known, core, Strictness.Loose)) return failure("");
    // As for gc, the methods of a solution such as `*T` tell nothing, even once `T` is known.
    if (mentionsAny(known, this.parameters)) return true;
    const missing = findMissingMethod(known, methods, (have, want) => this.unify(have, want, Strictness.Exact));
    return missing === null || failure(` ${whyMissing(checker, known, methods) ?? ""}`);
  }

  private applyUntyped(): boolean {
    const widest = new Map<TypeParameter, Type>();
    for (const { parameter, operand } of this.untyped) {
      if (this.solutionOf(parameter) !== null) continue;
      const other = widest.get(parameter) ?? operand.type;
      if (classOf(other) !== classOf(operand.type)) {
        return this.fail(
          operand,
          `mismatched types ${this.checker.show(other)} and ${this.checker.show(operand.type)} (cannot infer ${parameter.name})`,
        );
      }
      widest.set(parameter, other.kind > operand.type.kind ? other : operand.type);
    }
    for (const [parameter, type] of widest) this.settle(parameter, defaultType(type));
    return true;
  }

  /** A parameter's solution with the unknowns in it replaced by theirs. Null when one has none, or contains itself. */
  private expand(parameter: TypeParameter, path: readonly TypeParameter[]): Type | null {
    const solution = this.solutionOf(parameter);
    if (solution === null || path.includes(parameter)) return null;
    if (!mentionsAny(solution, this.parameters)) return solution;
    const inner = [...mentionedParameters(solution)].filter((other) => this.parameters.includes(other));
    const expanded = inner.map((other) => this.expand(other, [...path, parameter]));
    if (expanded.includes(null)) return null;
    const result = substitute(solution, new Substitution(inner, expanded as Type[]));
    this.settle(parameter, result);
    return result;
  }
}
