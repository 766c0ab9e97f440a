// Parses a whole file, or a fragment that holds declarations alone.

import type { Diagnostic, SourceFile } from "../base/positions.ts";
import { type File, NodeKind } from "./ast.ts";
import { impliedVersion } from "./comments.ts";
import { encodingErrors } from "./encoding.ts";
import { parseDeclarationGroup, parseFunctionDeclaration, parseImports } from "./parse-declarations.ts";
import { BodyParsing, Parser, ParsingAbandoned } from "./parser.ts";
import { Token } from "./tokens.ts";

export interface ParseOptions {
  readonly bodies: BodyParsing;
  /** The source has no package clause. */
  readonly isFragment: boolean;
  /** Defined types inside functions are numbered through the whole package. */
  readonly firstTypeOrdinal: number;
}

export interface ParsedFile {
  readonly file: File;
  /** Whether the errors, if there are any, have left the tree fit for checking. */
  readonly isWhole: boolean;
  readonly errors: readonly Diagnostic[];
  readonly nextTypeOrdinal: number;
}

export function parseFile(source: SourceFile, options: ParseOptions): ParsedFile {
  // A line directive must be met in its turn, since it changes the places of all that follows.
  const bodies =
    options.bodies === BodyParsing.OnDemand && mayHaveLineDirective(source) ? BodyParsing.Now : options.bodies;
  const parser = new Parser(source, bodies, options.firstTypeOrdinal);
  parser.errors.push(...encodingErrors(source));
  try {
    if (parser.errors.length === 0) {
      parser.next();
      if (options.isFragment || parsePackageClause(parser)) parseTopLevel(parser);
    }
  } catch (error) {
    if (!(error instanceof ParsingAbandoned)) throw error;
  }
  const { file, errors, mildErrorCount, nextTypeOrdinal } = parser;
  return { file, isWhole: errors.length === mildErrorCount, errors, nextTypeOrdinal };
}

function mayHaveLineDirective({ bytes }: SourceFile): boolean {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer.includes("//line ") || buffer.includes("/*line ");
}

function parsePackageClause(parser: Parser): boolean {
  const file = parser.file;
  for (const directive of parser.takeDirectives()) {
    if (/^go:build(\s|$)/.test(directive.text))
      file.buildVersion = impliedVersion(directive.text.slice("go:build".length));
    else file.directives.push(directive);
  }
  if (!parser.got(Token.Package)) {
    parser.syntaxError("package statement must be first");
    return false;
  }
  const name = parser.name();
  file.packageName = name.name;
  file.packageNamePosition = name.position;
  if (!parser.got(Token.Semicolon)) parser.unexpected(" after package clause");
  return parser.errors.length === 0;
}

function parseTopLevel(parser: Parser): void {
  const declarations = parser.file.declarations;
  const skipToDeclaration = (): void => parser.skipTo(Token.Import, Token.Const, Token.Type, Token.Var, Token.Func);
  let previous = Token.Import;
  while (parser.token !== Token.EndOfFile) {
    const token = parser.token;
    if (token === Token.Import) {
      if (previous !== Token.Import) parser.syntaxError("imports must appear before other declarations");
      parseImports(parser);
    } else if (token === Token.Const || token === Token.Type || token === Token.Var) {
      parseDeclarationGroup(parser, declarations);
    } else if (token === Token.Func) {
      declarations.push(parseFunctionDeclaration(parser));
    } else {
      const last = declarations.at(-1);
      const lacksBody = token === Token.LeftBrace && last?.kind === NodeKind.FunctionDeclaration && last.body === null;
      parser.syntaxError(
        lacksBody ? "unexpected semicolon or newline before {" : "non-declaration statement outside function body",
      );
      skipToDeclaration();
      continue;
    }
    previous = token;
    parser.releaseDirectives();
    if (!parser.at(Token.EndOfFile) && !parser.got(Token.Semicolon)) {
      parser.unexpected(" after top level declaration");
      skipToDeclaration();
    }
  }
  parser.releaseDirectives();
}
