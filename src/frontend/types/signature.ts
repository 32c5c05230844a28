/** Turns written types into types: annotations, declarations and datatypes. */
import { Diagnostic } from "../../source/diagnostic.ts";
import type * as ast from "../syntax/ast.ts";
import { HOLE } from "../syntax/sugar.ts";
import { Slot, type Scope } from "./definition.ts";
import { report } from "./faults.ts";
import { expectType } from "./mismatch.ts";
import { unknownName } from "./unknown-names.ts";
import {
  arrow,
  CLASS_MEMBERS,
  construct,
  fresh,
  sequenceOf,
  tupleOf,
  variablesOf,
  type Constructed,
  type Datatype,
  type Origin,
  type Type,
  type TypeClass,
  type TypeVariable,
} from "./type.ts";

type Context = ReadonlyMap<string, TypeVariable>;

const CLASSES: readonly TypeClass[] = ["any", "scalar", "ordinal", "number", "logical", "integer"];

function contextOf(signature: ast.Signature, scope: Scope): Context {
  const context = new Map<string, TypeVariable>();
  for (const { variable, typeClass } of signature.context) {
    const known = CLASSES.find((name) => name === typeClass.name);
    if (!known) report(scope, unknownName("class", typeClass, CLASSES));
    if (context.has(variable.name)) {
      report(
        scope,
        new Diagnostic("name", `\`${variable.name}\` is declared twice`, variable.span),
      );
    }
    context.set(variable.name, fresh(known, originOf(typeClass, scope)));
  }
  return context;
}

function originOf({ span }: ast.TypeExpr | ast.Name, scope: Scope): Origin | undefined {
  return scope.inLibrary ? undefined : { what: "this declaration", span };
}

export function writtenType(
  written: ast.TypeExpr,
  scope: Scope,
  context: Context = new Map(),
): Type {
  const convert = (part: ast.TypeExpr): Type => writtenType(part, scope, context);
  const origin = originOf(written, scope);
  switch (written.kind) {
    case "tuple":
      return tupleOf(written.items.map(convert), origin);
    case "sequence":
      return sequenceOf(convert(written.element), origin);
    case "arrow":
      return arrow(convert(written.parameter), convert(written.result), fresh(), origin);
    case "named": {
      const { name, span } = written;
      const named = namedType(written, scope, context);
      if (!named) return fresh();
      const [type, parameters] = named;
      if (written.args.length !== parameters.length) {
        const counts = `expected ${parameters.length}, found ${written.args.length}`;
        report(
          scope,
          new Diagnostic("type", `the number of arguments of \`${name}\`: ${counts}`, span),
        );
        return fresh();
      }
      for (const [i, arg] of written.args.entries()) {
        const site = { subject: `the argument of \`${name}\``, span: arg.span };
        expectType(scope, parameters[i], convert(arg), site);
      }
      return type;
    }
  }
}

/** The type that a name stands for, and the variables in it that its arguments fill. */
function namedType(
  written: ast.TypeExpr & { kind: "named" },
  scope: Scope,
  context: Context,
): [Type, readonly Type[]] | undefined {
  const { name } = written;
  if (name === HOLE) return undefined;
  const origin = originOf(written, scope);
  const base = CLASS_MEMBERS.scalar.find((member) => member === name);
  // The program's own meaning of `long` comes first, as for any name of the library.
  const isHidden = base === "long" && (context.has(name) || scope.datatype(name));
  const simple = base && !isHidden ? construct(base, [], origin) : context.get(name);
  if (simple) return [simple, []];
  if (scope.inLibrary && name === "__unit") return [construct("unit"), []];
  const datatype = scope.datatype(name);
  if (datatype) {
    const args = datatype.parameters.map(({ typeClass }) => fresh(typeClass));
    return [construct(datatype, args, origin), args.slice(0, datatype.arity)];
  }
  const known = [...CLASS_MEMBERS.scalar, ...context.keys(), ...datatypeNames(scope)];
  scope.faults?.weaken("incomplete");
  if (scope.faults?.isFirstMention(name) ?? true)
    report(scope, unknownName("type", written, known));
  return undefined;
}

export function datatypeNames(scope: Scope): string[] {
  return scope.names().filter((name) => scope.datatype(name));
}

export function signatureType(signature: ast.Signature, scope: Scope): Type {
  return writtenType(signature.type, scope, contextOf(signature, scope));
}

/** The annotated type of the function that lives in `slot`. */
export function functionType(slot: Slot, signature: ast.Signature, scope: Scope): Constructed {
  const type = signatureType(signature, scope);
  if (type.kind === "constructed" && type.head === "arrow") {
    return arrow(type.args[0], type.args[1], construct(slot));
  }
  const message =
    "expected a function type: it gives the parameters too, as in `(int, int) -> float`, and tuples on either side of `->` need parentheses";
  report(scope, new Diagnostic("type", message, signature.type.span));
  return arrow(fresh(), fresh(), construct(slot));
}

export function declareDatatype(
  { name, signature }: ast.DatatypeStatement,
  scope: Scope,
): Datatype {
  const context = contextOf(signature, scope);
  const inner = writtenType(signature.type, scope, context);
  // Passing a variable to another datatype may have narrowed its class.
  const declared = [...context.values()].map((one) => [...variablesOf(one)][0]);
  const parameters = [...new Set([...declared, ...variablesOf(inner)])];
  return { kind: "datatype", name, parameters, arity: declared.length, inner };
}

export function constructorOf(datatype: Datatype, scope: Scope): Slot {
  const slot = new Slot(datatype.name, scope);
  const type = arrow(datatype.inner, construct(datatype, datatype.parameters), construct(slot));
  return slot.define({ kind: "constructor", type });
}
