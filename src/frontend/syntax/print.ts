/** Prints a syntax tree as S-expressions, which show how the parser grouped the text. */
import type { Binding, Expr, Keyword, Pattern, Signature, Statement, TypeExpr } from "./ast.ts";

type Tree = string | readonly Tree[];

const WIDTH = 100;

export function printStatement(statement: Statement): string {
  return layOut(statementTree(statement), "");
}

function oneLine(tree: Tree): string {
  return typeof tree === "string" ? tree : `(${tree.map(oneLine).join(" ")})`;
}

function layOut(tree: Tree, indent: string): string {
  const line = oneLine(tree);
  if (typeof tree === "string" || indent.length + line.length <= WIDTH) return line;
  const inner = `${indent}  `;
  return `(${tree.map((part) => layOut(part, inner)).join(`\n${inner}`)})`;
}

function statementTree(statement: Statement): Tree {
  switch (statement.kind) {
    case "function": {
      const { name, parameters, defaults, signature, body } = statement;
      const all = [...parameters.map(patternTree), ...defaults.map(keywordTree)];
      const annotation = signature ? [signatureTree(signature)] : [];
      return [`function ${name}`, all, ...annotation, exprTree(body)];
    }
    case "declaration":
    case "datatype":
      return [`${statement.kind} ${statement.name}`, signatureTree(statement.signature)];
    case "binding":
      return bindingTree("=", statement);
    case "expression":
      return exprTree(statement.value);
    case "load":
      return statement.path ? ["load", exprTree(statement.path)] : ["load"];
    case "exit":
      return ["exit"];
  }
}

function exprTree(expr: Expr): Tree {
  switch (expr.kind) {
    case "name":
      return expr.name;
    case "builtin":
      return /^`\S+`$/.test(expr.label) ? expr.label.slice(1, -1) : expr.name;
    case "literal":
      if (expr.base === "bool") return expr.value ? "t" : "f";
      if (expr.base === "char") return `\`${String.fromCharCode(Number(expr.value))}`;
      if (expr.base === "long") return `${expr.value}L`;
      return String(expr.value).replace(/^-?\d+$/, expr.base === "float" ? "$&.0" : "$&");
    case "string":
      return JSON.stringify(new TextDecoder().decode(expr.bytes));
    case "tuple":
      return ["tuple", ...expr.items.map(exprTree)];
    case "arguments":
      return ["arguments", ...expr.items.map(exprTree), ...expr.keywords.map(keywordTree)];
    case "sequence":
      if (expr.elementType) return ["empty", typeTree(expr.elementType)];
      return ["sequence", ...expr.elements.map(exprTree)];
    case "apply":
      return [exprTree(expr.callee), exprTree(expr.argument)];
    case "chain":
      return [
        exprTree(expr.first),
        ...expr.links.flatMap(({ operator, operand }) => [exprTree(operator), exprTree(operand)]),
      ];
    case "if":
      return ["if", exprTree(expr.condition), exprTree(expr.yes), exprTree(expr.no)];
    case "let":
      return ["let", ...expr.bindings.map((one) => bindingTree("=", one)), exprTree(expr.body)];
    case "lambda":
      return ["=>", patternTree(expr.parameter), exprTree(expr.body)];
    case "time":
      return ["time", exprTree(expr.operand)];
    case "each":
      return [
        "each",
        ...expr.bindings.map((one) => bindingTree("in", one)),
        ...(expr.sieve ? [["|", exprTree(expr.sieve)]] : []),
        ...(expr.body ? [exprTree(expr.body)] : []),
      ];
  }
}

function keywordTree({ name, value }: Keyword): Tree {
  return [":=", name, exprTree(value)];
}

function bindingTree(binder: string, { pattern, value }: Binding): Tree {
  return [binder, patternTree(pattern), exprTree(value)];
}

function patternTree(pattern: Pattern): Tree {
  switch (pattern.kind) {
    case "name":
      return pattern.name;
    case "tuple":
      return ["tuple", ...pattern.items.map(patternTree)];
    case "constructor":
      return [pattern.name, patternTree(pattern.inner)];
  }
}

function signatureTree({ type, context }: Signature): Tree {
  const constraints = context.map((one) => ["in", one.variable.name, one.typeClass.name]);
  return [":", typeTree(type), ...constraints];
}

function typeTree(type: TypeExpr): Tree {
  switch (type.kind) {
    case "named":
      return type.args.length === 0 ? type.name : [type.name, ...type.args.map(typeTree)];
    case "tuple":
      return ["tuple", ...type.items.map(typeTree)];
    case "sequence":
      return ["sequence", typeTree(type.element)];
    case "arrow":
      return ["->", typeTree(type.parameter), typeTree(type.result)];
  }
}
