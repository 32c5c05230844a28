/** A call of one of the program's functions from outside, on an argument that comes at run time. */
import type { ClosedShape, OpenType } from "../../runtime/js/value-types.ts";
import type { FloatType } from "../ir/scalar-types.ts";
import { Diagnostic } from "../source/diagnostic.ts";
import type { Span } from "../source/span.ts";
import type * as ast from "./syntax/ast.ts";
import type { Definition, Scope } from "./types/definition.ts";
import { expectType } from "./types/mismatch.ts";
import { Inference } from "./types/infer.ts";
import { TypePrinter } from "./types/print.ts";
import { localsOf, type Expr, type Local } from "./types/tree.ts";
import {
  CLASS_MEMBERS,
  construct,
  fresh,
  instantiate,
  isDatatype,
  itemsOf,
  resolve,
} from "./types/type.ts";
import type { Type, TypeVariable } from "./types/type.ts";

/** What a caller must know of a function. Parameters with defaults are left out. */
export interface Signature {
  readonly name: string;
  /** The whole argument is the tuple of these. */
  readonly parameters: readonly { readonly name: string; readonly type: OpenType }[];
  readonly result: OpenType;
}

/** The name is unknown, or what it stands for cannot be called from outside. */
export class NoEntry extends Error {}

export class Entry {
  readonly signature: Signature;
  readonly argument: Local;
  readonly parameters: readonly Local[];
  readonly call: Expr;
  private readonly unknowns: TypeVariable[] = [];

  /** Faults are reported at the function's definition, or `elsewhere` if the program has none. */
  constructor(
    name: string,
    private readonly scope: Scope,
    elsewhere: Span,
    private readonly precision: FloatType,
  ) {
    const slot = scope.value(name);
    const definition = slot?.definition;
    const span =
      definition && "span" in definition && !slot.inLibrary ? definition.span : elsewhere;
    const inference = new Inference(scope);
    const named = (text: string): ast.Name => ({ kind: "name", name: text, span });
    // No NESL name has a space in it.
    this.argument = inference.names.locals.bind("argument ", fresh());
    try {
      const argument = named(this.argument.name);
      this.call = inference.expr({ kind: "apply", callee: named(name), argument, span });
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      throw new NoEntry(error.kind === "type" ? `\`${name}\` is not a function` : error.message);
    }
    this.parameters = parametersOf(definition, this.argument.type);
    const parameters = this.parameters.map((parameter) => ({
      name: parameter.name,
      type: this.openType(parameter.type, `\`${name}\` takes`),
    }));
    const result = this.openType(this.call.type, `\`${name}\` returns`);
    this.signature = { name, parameters, result };
  }

  /** Gives each unknown the type at its number. One that has none is `int`. */
  fix(types: readonly ClosedShape[]): void {
    const subject = `the argument of \`${this.signature.name}\``;
    this.unknowns.forEach((unknown, id) => {
      const site = { subject, span: this.call.span };
      expectType(this.scope, unknown, typeFrom(types[id] ?? { kind: "int" }), site);
    });
  }

  private openType(type: Type, subject: string): OpenType {
    const { precision } = this;
    const known = resolve(type);
    if (known.kind === "variable") {
      if (!this.unknowns.includes(known)) this.unknowns.push(known);
      const members = known.typeClass === "any" ? undefined : CLASS_MEMBERS[known.typeClass];
      return { kind: "unknown", id: this.unknowns.indexOf(known), members, precision };
    }
    const { head, args } = known;
    const part = (inner: Type): OpenType => this.openType(inner, subject);
    if (head === "pair") return { kind: head, first: part(args[0]), rest: part(args[1]) };
    if (head === "sequence") return { kind: head, element: part(args[0]) };
    if (isDatatype(head)) {
      const copies = new Map(head.parameters.map((parameter, i) => [parameter, args[i]]));
      return { kind: "datatype", name: head.name, inner: part(instantiate(head.inner, copies)) };
    }
    if (head === "float") return { kind: head, precision };
    if (typeof head === "string" && head !== "arrow" && head !== "unit") return { kind: head };
    const text = new TypePrinter([known]).item(known);
    throw new NoEntry(`${subject} a function (${text}), which cannot cross to or from a caller`);
  }
}

/** Cuts the argument as the definition's pattern does, or else at every comma. */
function parametersOf(definition: Definition | undefined, type: Type): Local[] {
  const own = definition?.kind === "function" ? definition : undefined;
  const items = own && (own.parameter.kind === "tuple" ? own.parameter.items : [own.parameter]);
  const count = own?.defaults?.positional ?? items?.length ?? Infinity;
  return itemsOf(type, count).map((part, k) => {
    const names = items ? localsOf(items[k]).map(({ name }) => name) : [];
    return { kind: "local", name: names.join("_") || `argument${k + 1}`, type: part };
  });
}

function typeFrom(type: ClosedShape): Type {
  switch (type.kind) {
    case "pair":
      return construct("pair", [typeFrom(type.first), typeFrom(type.rest)]);
    case "sequence":
      return construct("sequence", [typeFrom(type.element)]);
    case "datatype":
      return typeFrom(type.inner);
    default:
      return construct(type.kind);
  }
}
