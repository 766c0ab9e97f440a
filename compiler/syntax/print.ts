// Where an expression starts, and a short spelling of it for diagnostics.

import type { Position } from "../base/positions.ts";
import { constantString } from "../constant/print.ts";
import { type Expression, type FieldSyntax, type FunctionType, NodeKind, Operator, operatorText } from "./ast.ts";

/** Deeper parts of an expression print as an ellipsis, which keeps a message short and quick to make. */
const deepestPrinted = 40;
const ellipsis = "\xe2\x80\xa6";

/** The position of an expression's first token. */
export function startOf(whole: Expression): Position {
  let expression = whole;
  while (expression.parenthesis === 0) {
    switch (expression.kind) {
      case NodeKind.Selector:
      case NodeKind.Index:
      case NodeKind.SliceExpression:
      case NodeKind.TypeAssertion:
        expression = expression.operand;
        break;
      case NodeKind.Call:
        expression = expression.callee;
        break;
      case NodeKind.Binary:
        expression = expression.left;
        break;
      case NodeKind.CompositeLiteral:
        if (expression.typeExpression === null) return expression.position;
        expression = expression.typeExpression;
        break;
      default:
        return expression.position;
    }
  }
  return expression.parenthesis;
}

export function expressionString(expression: Expression | null, depth = 0): string {
  if (expression === null) return "";
  if (depth > deepestPrinted) return ellipsis;
  const text = bareString(expression, depth + 1);
  return expression.parenthesis === 0 ? text : `(${text})`;
}

function fieldsString(fields: readonly FieldSyntax[], separator: string, depth: number): string {
  return fields
    .map(({ name, typeExpression }, index) => {
      if (name === null) return expressionString(typeExpression, depth) + separator;
      if (fields[index + 1]?.typeExpression === typeExpression) return `${name.name}, `;
      return `${name.name} ${expressionString(typeExpression, depth)}${separator}`;
    })
    .join("")
    .slice(0, -separator.length);
}

function signatureSyntaxString({ parameters, results }: FunctionType, depth: number): string {
  const head = `(${fieldsString(parameters, ", ", depth)})`;
  const tail = fieldsString(results, ", ", depth);
  if (results.length === 0) return head;
  return results.length === 1 && results[0].name === null ? `${head} ${tail}` : `${head} (${tail})`;
}

function bareString(expression: Expression, depth: number): string {
  const text = (part: Expression | null): string => expressionString(part, depth);
  switch (expression.kind) {
    case NodeKind.Name:
      return expression.name;
    case NodeKind.Literal:
      return expression.text || constantString(expression.value ?? "");
    case NodeKind.CompositeLiteral:
      return `${text(expression.typeExpression)}{${expression.values.length === 0 ? "" : ellipsis}}`;
    case NodeKind.FunctionLiteral:
      return `${text(expression.signature)} {${expression.body.statements.length === 0 ? "" : ellipsis}}`;
    case NodeKind.Selector:
      return `${text(expression.operand)}.${expression.name}`;
    case NodeKind.Index:
      return `${text(expression.operand)}[${[expression.index, ...expression.moreIndices].map(text).join(", ")}]`;
    case NodeKind.SliceExpression: {
      const max = expression.max === null ? "" : `:${text(expression.max)}`;
      return `${text(expression.operand)}[${text(expression.low)}:${text(expression.high)}${max}]`;
    }
    case NodeKind.TypeAssertion:
      return `${text(expression.operand)}.(${text(expression.typeExpression) || "type"})`;
    case NodeKind.Call:
      return `${text(expression.callee)}(${expression.args.map(text).join(", ")}${expression.spread === 0 ? "" : "..."})`;
    case NodeKind.Unary:
      return (
        (expression.operator === Operator.None ? "" : operatorText(expression.operator)) + text(expression.operand)
      );
    case NodeKind.Binary:
      return `${text(expression.left)} ${operatorText(expression.operator)} ${text(expression.right)}`;
    case NodeKind.ArrayType:
      return `[${text(expression.length) || "..."}]${text(expression.element)}`;
    case NodeKind.SliceType:
      return `[]${text(expression.element)}`;
    case NodeKind.VariadicType:
      return `...${text(expression.element)}`;
    case NodeKind.MapType:
      return `map[${text(expression.key)}]${text(expression.element)}`;
    case NodeKind.ChannelType:
      return `${["", "<-chan", "chan<-", "chan"][expression.direction]} ${text(expression.element)}`;
    case NodeKind.StructType:
      return `struct{${fieldsString(expression.fields, "; ", depth)}}`;
    case NodeKind.InterfaceType: {
      const elements = expression.elements.map(({ name, typeExpression }) =>
        name === null ? text(typeExpression) : name.name + signatureSyntaxString(typeExpression as FunctionType, depth),
      );
      return `interface{${elements.join("; ")}}`;
    }
    case NodeKind.FunctionType:
      return `func${signatureSyntaxString(expression, depth)}`;
    case NodeKind.BadExpression:
      return "<bad expression>";
  }
}
