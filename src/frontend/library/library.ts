/**
 * The library as a scope. To start quickly it only cuts its files into definitions, each of which
 * begins in the first column, and parses and infers one when it is first mentioned. So definitions
 * may come in any order, but may not be mutually recursive.
 *
 * A forward declaration followed by several definitions is a *family*: each call runs the first
 * case whose annotation fits the types at that call.
 */
import type { SourceFile } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import type { Parser } from "../syntax/parser.ts";
import { Slot, type Definition, type Family, type Scope } from "../types/definition.ts";
import { inferFunction } from "../types/functions.ts";
import { Inference } from "../types/infer.ts";
import { constructorOf, declareDatatype, functionType, signatureType } from "../types/signature.ts";
import { construct, type Datatype } from "../types/type.ts";
import { PRIMITIVES, type Primitive } from "../primitives.ts";
import { LIBRARY_SOURCES } from "./sources.ts";
import { UNSUPPORTED_TYPES } from "../types/unsupported.ts";

const DEFINITION_START = /^(?:(?:function|datatype) !?([\w-]+)|(\w+) =)/gm;

export class Library implements Scope {
  readonly inLibrary = true;
  readonly lambdas = new Map<ast.Expr, Slot>();
  private readonly texts = new Map<string, SourceFile>();
  private readonly slots = new Map<string, Slot>();
  private readonly datatypes = new Map<string, Datatype>();

  constructor(readonly parser: Parser) {
    for (const file of LIBRARY_SOURCES) {
      const starts = [...file.text.matchAll(DEFINITION_START)];
      for (const [i, start] of starts.entries()) {
        const name = start[1] ?? start[2];
        const earlier = this.texts.get(name)?.text ?? "";
        const text = earlier + file.text.slice(start.index, starts.at(i + 1)?.index);
        this.texts.set(name, { name: `${file.name} (${name})`, text });
      }
    }
    for (const name of UNSUPPORTED_TYPES) {
      const inner = construct("int");
      this.datatypes.set(name, { kind: "datatype", name, parameters: [], arity: 0, inner });
    }
  }

  value(name: string): Slot | undefined {
    const slot = this.slots.get(name) ?? this.load(name);
    if (slot) this.slots.set(name, slot);
    return slot;
  }

  datatype(name: string): Datatype | undefined {
    if (this.texts.get(name)?.text.startsWith("datatype")) this.value(name);
    return this.datatypes.get(name);
  }

  builtin(name: string): Slot {
    const slot = this.value(name);
    if (!slot) throw new Error(`the library lacks ${name}`);
    return slot;
  }

  names(): string[] {
    return [...this.texts.keys(), ...PRIMITIVES.keys()];
  }

  private load(name: string): Slot | undefined {
    const slot = new Slot(name, this);
    const primitive = PRIMITIVES.get(name);
    if (primitive) return slot.define(this.primitive(slot, primitive));
    const text = this.texts.get(name);
    if (!text) return undefined;
    const [first, ...rest] = this.parser.parse(text);
    switch (first.kind) {
      case "function":
        return slot.define(inferFunction(slot, first, this));
      case "declaration": {
        const type = functionType(slot, first.signature, this);
        return slot.define({ kind: "family", type, cases: rest.map((one) => this.case(one)) });
      }
      case "datatype": {
        const datatype = declareDatatype(first, this);
        this.datatypes.set(name, datatype);
        return constructorOf(datatype, this);
      }
      case "binding": {
        const value = new Inference(this).expr(first.value);
        return slot.define({ kind: "constant", type: value.type, value });
      }
      default:
        throw new Error(`${text.name} is not a definition`);
    }
  }

  private primitive(slot: Slot, primitive: Primitive): Definition {
    const signature = this.parser.parseSignature({ name: slot.name, text: primitive.signature });
    const type =
      signature.type.kind === "arrow"
        ? functionType(slot, signature, this)
        : signatureType(signature, this);
    return { kind: "primitive", type, primitive };
  }

  private case(statement: ast.Statement): Family["cases"][number] {
    if (statement.kind !== "function" || !statement.signature) {
      throw new Error(`a case in ${statement.span.file.name} lacks its type`);
    }
    // Under a name of its own, a case calls the family rather than itself.
    const slot = new Slot(`${statement.name} case`, this);
    return {
      type: functionType(slot, statement.signature, this),
      slot: () => (slot.isDefined ? slot : slot.define(inferFunction(slot, statement, this))),
    };
  }
}
