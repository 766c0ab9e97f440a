// Signatures, receivers, and the bodies of function declarations and literals.

import type { Position } from "../base/positions.ts";
import {
  type Block,
  type Break,
  type Continue,
  type Expression,
  type FieldSyntax,
  type FunctionDeclaration,
  type FunctionLiteral,
  type FunctionType,
  type Goto,
  Mode,
  type Name,
  NodeKind,
} from "../syntax/ast.ts";
import { receiverBase } from "../syntax/parse-declarations.ts";
import { expressionString } from "../syntax/print.ts";
import { EntityKind, type Func, TypeName, type Variable } from "../types/entities.ts";
import { instantiate } from "../types/substitute.ts";
import {
  invalidType,
  isBasic,
  none,
  Pointer,
  Signature,
  Slice,
  type Type,
  TypeKind,
  type TypeParameter,
  underlying,
} from "../types/types.ts";
import { type Breakable, checkJumps, type LabelRecord } from "./branches.ts";
import { type Checker, countOf, type Declared, Progress, setResult } from "./checker.ts";
import { reportResolutionCycle } from "./cycles.ts";
import { type Context, declareLocal, define, newLocalVariable, reportRedeclared } from "./scope.ts";
import { checkStatements, endsInTerminator } from "./statements.ts";
import { bindTypeParameter, declareTypeParameters, newTypeParameters } from "./type-declarations.ts";
import { checkGenericType, checkType, checkVariableType } from "./type-expressions.ts";

/** What the statements of one function body share. */
export class FunctionState {
  /** The names that declare its local variables, parameters apart. */
  readonly definitions: Name[] = [];
  /** The statements that a `break` could leave, outermost first. */
  readonly breakables: Breakable[] = [];
  labels: Map<string, LabelRecord> | null = null;
  /** The gotos, and the labelled branches that found no statement. */
  readonly jumps: (Goto | Break | Continue)[] = [];
  blockStart: Position = 0;
  blockEnd: Position = 0;

  constructor(
    readonly signature: Signature,
    readonly results: readonly Variable[],
  ) {}
}

function checkParameterTypes(checker: Checker, list: readonly FieldSyntax[], allowsVariadic: boolean): readonly Type[] {
  if (list.length === 0) return none;
  const types = new Array<Type>(list.length);
  for (let index = 0; index < list.length; index++) {
    const { typeExpression } = list[index];
    if (index > 0 && typeExpression === list[index - 1].typeExpression) {
      types[index] = types[index - 1];
    } else if (typeExpression.kind !== NodeKind.VariadicType) {
      types[index] = checkVariableType(checker, typeExpression);
    } else {
      if (!allowsVariadic) checker.error(typeExpression, "invalid use of ...");
      else if (index < list.length - 1) checker.error(typeExpression, "can only use ... with final parameter");
      types[index] = new Slice(checkVariableType(checker, typeExpression.element));
    }
  }
  return types;
}

function parameterNames(list: readonly FieldSyntax[]): readonly string[] {
  return list.length === 0 || list[0].name === null ? none : list.map(({ name }) => (name as Name).name);
}

/** Without a body, no declaration of the parameters would find two of one name. */
function checkDistinctNames(checker: Checker, list: readonly FieldSyntax[]): void {
  const seen = new Map<string, Name>();
  for (const { name } of list) {
    if (name === null || name.name === "_") continue;
    const other = seen.get(name.name);
    if (other === undefined) seen.set(name.name, name);
    else reportRedeclared(checker, name.position, `${name.name} redeclared in this block`, other);
  }
}

export function checkSignature(
  checker: Checker,
  syntax: FunctionType,
  typeParameters: readonly TypeParameter[],
  hasBody: boolean,
): Signature {
  const { parameters, results } = syntax;
  if (!hasBody && parameters.length + results.length > 1) checkDistinctNames(checker, [...parameters, ...results]);
  const signature = new Signature(
    checkParameterTypes(checker, parameters, true),
    checkParameterTypes(checker, results, false),
    parameters.at(-1)?.typeExpression.kind === NodeKind.VariadicType,
    parameterNames(parameters),
    parameterNames(results),
    typeParameters,
  );
  setResult(syntax, Mode.Type, signature);
  checker.written.noteSignature(signature, syntax);
  return signature;
}

/** Resolves the signature of a package-level function or method. */
export function resolveSignature(checker: Checker, declared: Declared): Signature {
  const func = declared.entity as Func;
  const declaration = declared.declaration as FunctionDeclaration;
  if (declared.progress === Progress.Resolving) {
    reportResolutionCycle(checker, func);
    return new Signature([invalidType], [invalidType], false);
  }
  return checker.resolve(declared, () => {
    if (declaration.receiverSyntax !== null) checkReceiver(checker, func, declaration.receiverSyntax);
    const written = declaration.typeParameters;
    if (declaration.receiverSyntax !== null && written.length > 0)
      checker.requireVersion(written[0].name as Name, 27, "generic method");
    const own = newTypeParameters(checker, written, func.receiver?.typeParameters.length);
    const typeParameters = declareTypeParameters(checker, written, own);
    // An array length in the signature may measure the function itself, so it has a type before that is complete.
    const signature = new Signature(none, none, false, none, none, typeParameters);
    const hasBody = declaration.hasBody;
    func.loadedType = signature;
    Object.assign(signature, checkSignature(checker, declaration.signature, typeParameters, hasBody));
    checker.written.noteSignature(signature, declaration.signature);
    // Only what the body refers to orders initialisation.
    declared.dependencies = null;
    return signature;
  });
}

/** Brings the type parameters that a receiver names into scope. Those that its type lacks are invalid. */
function bindReceiverParameters(checker: Checker, func: Func, receiver: FieldSyntax): void {
  const base = receiverBase(receiver);
  if (base.kind !== NodeKind.Index) return;
  const parameters = func.receiver?.typeParameters ?? none;
  [base.index, ...base.moreIndices].forEach((name, index) => {
    if (name.kind !== NodeKind.Name)
      checker.error(name, `receiver type parameter ${expressionString(name)} must be an identifier`);
    else if (index < parameters.length) bindTypeParameter(checker, name, parameters[index]);
    else declareLocal(checker, new TypeName(name.name, checker.pkg, name.position));
  });
}

/** The instance of a generic alias that a chain of aliases passes through, as in `type A = *G[int]`. */
function instanceBehindAlias(checker: Checker, written: Expression): Expression | null {
  if (written.kind === NodeKind.Index) return written;
  if (written.kind === NodeKind.Unary) return instanceBehindAlias(checker, written.operand);
  const entity = written.kind === NodeKind.Name ? written.entity : null;
  const declaration = entity && checker.declared.get(entity)?.declaration;
  const isAlias = declaration?.kind === NodeKind.TypeDeclaration && declaration.isAlias;
  return isAlias ? instanceBehindAlias(checker, declaration.typeExpression) : null;
}

function checkReceiver(checker: Checker, func: Func, receiver: FieldSyntax): void {
  const base = receiverBase(receiver);
  const name = base.kind === NodeKind.Index ? base.operand : base;
  const type = base === name ? checkType(checker, name) : checkGenericType(checker, name);
  const entity = name.kind === NodeKind.Name ? name.entity : null;
  bindReceiverParameters(checker, func, receiver);
  if (type === invalidType) return;
  if (base.kind === NodeKind.Index) {
    const count = base.moreIndices.length + 1;
    const declared = func.receiver?.typeParameters.length ?? 0;
    checker.requireVersion(base.position, 18, "type instantiation");
    if (entity?.kind === EntityKind.TypeName && entity.aliasTypeParameters.length > 0) {
      checker.error(name, `cannot define new methods on generic alias type ${entity.name}`);
      return;
    }
    if (func.receiver !== null && declared === 0)
      checker.error(name, `${expressionString(name)} is not a generic type`);
    else if (func.receiver !== null && declared !== count)
      checker.error(
        name,
        `receiver declares ${countOf(count, "type parameter")}, but receiver base type declares ${declared}`,
      );
  }
  checker.later(() => {
    const target =
      func.receiver ?? (type.kind === TypeKind.Pointer && base === receiver.typeExpression ? type.element : type);
    const kind = underlying(target).kind;
    const report = (message: string): void =>
      checker.error(
        name,
        message.replace("%", () => checker.show(target)),
      );
    if (kind === TypeKind.Invalid) return;
    const instance = func.receiver && instanceBehindAlias(checker, name);
    if (instance !== null) {
      checker.error(name, `cannot define new methods on instantiated type ${expressionString(instance)}`);
    } else if (func.receiver !== null) {
      if (kind === TypeKind.Pointer || kind === TypeKind.Interface)
        report("invalid receiver type % (pointer or interface type)");
      else if (kind === TypeKind.UnsafePointer) report("invalid receiver type % (unsafe.Pointer)");
      else if (func.receiver.entity.name.startsWith("_Ctype_")) report("cannot define new methods on non-local type %");
    } else if (target.kind === TypeKind.Named && target.entity.pkg === checker.pkg) {
      report("cannot define new methods on instantiated type %");
    } else {
      report(
        target.kind === TypeKind.Named || isBasic(target)
          ? "cannot define new methods on non-local type %"
          : "invalid receiver type %",
      );
    }
  });
}

/** The receiver's type as a method's body sees it. */
function receiverType({ receiver, pointerReceiver }: Func): Type {
  if (receiver === null) return invalidType;
  const base = receiver.typeParameters.length === 0 ? receiver : instantiate(receiver, receiver.typeParameters);
  return pointerReceiver ? new Pointer(base) : base;
}

function declareParameter(checker: Checker, { name, typeExpression }: FieldSyntax, type: Type): Variable {
  const variable = newLocalVariable(checker, name === null ? "" : name.name, (name ?? typeExpression).position, type);
  if (name !== null) {
    define(name, variable);
    declareLocal(checker, variable);
  }
  return variable;
}

/** Declares the parameters in the current block, and checks the statements there. */
function checkBody(
  checker: Checker,
  node: FunctionDeclaration | FunctionLiteral,
  signature: Signature,
  body: Block,
): void {
  const context = checker.context;
  const { body: outer, effects } = context;
  const declareAll = (list: readonly FieldSyntax[], types: readonly Type[]): readonly Variable[] =>
    list.length === 0
      ? none
      : list.map((field, index) => declareParameter(checker, field, types[index] ?? invalidType));
  node.parameters = declareAll(node.signature.parameters, signature.parameters);
  node.results = declareAll(node.signature.results, signature.results);
  const state = new FunctionState(signature, node.results);
  context.body = state;
  checkStatements(checker, body.statements, body.position, body.end);
  checkJumps(checker, state);
  if (signature.results.length > 0 && !endsInTerminator(body.statements)) checker.error(body.end, "missing return");
  for (const name of state.definitions) {
    const variable = name.entity as Variable;
    // A name that is defined without a type has learned it since.
    setResult(name, Mode.Variable, variable.type);
    if (!variable.used) checker.error(name.position, `declared and not used: ${name.name}`);
  }
  context.body = outer;
  context.effects = effects;
}

/** Checks the body of a function whose signature is known, in a context of its own. */
export function checkFunctionBody(
  checker: Checker,
  func: Func,
  declaration: FunctionDeclaration,
  context: Context,
): void {
  const { receiverSyntax, body } = declaration;
  if (body === null) return;
  context.func = declaration;
  context.typeParameters = func.typeParameters;
  checker.within(context, () => {
    for (const [index, parameter] of func.type.typeParameters.entries()) {
      bindTypeParameter(checker, declaration.typeParameters[index].name as Name, parameter);
    }
    if (receiverSyntax !== null) {
      bindReceiverParameters(checker, func, receiverSyntax);
      declaration.receiver = declareParameter(checker, receiverSyntax, receiverType(func));
    }
    checkBody(checker, declaration, func.type, body);
  });
  declaration.variableCount = context.numbering.count;
}

export function checkFunctionLiteral(checker: Checker, literal: FunctionLiteral): void {
  const context = checker.context;
  const signature = checkSignature(checker, literal.signature, none, true);
  setResult(literal, Mode.Value, signature);
  if (context.body !== null && checker.resolving.length > 0) {
    // The literal is part of a local type's declaration, and its body may look inside that type.
    checker.later(() => checkBody(checker, literal, signature, literal.body));
    return;
  }
  if (context.body !== null) {
    const mark = context.open();
    checkBody(checker, literal, signature, literal.body);
    context.close(mark);
    return;
  }
  const { iota } = context;
  const visible = context.locals.map((local) => local.entity);
  checker.pendingBodies.push(() =>
    checker.within(context, () => {
      context.iota = iota;
      for (const entity of visible) context.bind(entity);
      checker.within(context, () => checkBody(checker, literal, signature, literal.body));
    }),
  );
}

/** The rules for `init`, `main`, and functions without a body. */
export function checkFunctionForm(checker: Checker, func: Func, declaration: FunctionDeclaration): void {
  const { name, position, type } = func;
  const isFunction = declaration.receiverSyntax === null;
  const isEntry = isFunction && (name === "init" || (name === "main" && checker.pkg.name === "main"));
  if (isEntry && type.typeParameters.length > 0) {
    checker.error(type.typeParameters[0].position, `func ${name} must have no type parameters`);
  }
  if (isEntry && type.parameters.length + type.results.length > 0) {
    checker.error(position, `func ${name} must have no arguments and no return values`);
  }
  if (declaration.hasBody) return;
  if (isFunction && name === "init") checker.error(position, "func init must have a body");
  else if (type.typeParameters.length > 0) checker.error(position, "generic function is missing function body");
}
