/** Types without variables. They are interned, so equal ones are the same object. */
import type { FloatType } from "../../ir/scalar-types.ts";
import { sequenceOf } from "../../ir/syntax.ts";
import type { Display } from "../core/ir.ts";
import {
  isDatatype,
  MAX_TYPE_DEPTH,
  MAX_TYPE_SIZE,
  resolve,
  TypeTooLarge,
  Walk,
  type Constructed,
  type Head,
  type Type,
  type TypeVariable,
} from "../types/type.ts";
import { UNIT, type Expr, type Layout } from "./ir.ts";

export interface Ground extends Constructed {
  readonly args: readonly Ground[];

  readonly size: number;
  readonly depth: number;
  /** What a datatype wraps, or the tuple that a function captures. */
  readonly representation?: Ground;
  readonly layout: Layout;
}

export type Substitution = Map<TypeVariable, Ground>;

/** The path to a type is its head, and then its arguments. */
interface Trie {
  type?: Ground;
  children?: Map<Head | Ground, Trie>;
}

function childOf(parent: Trie, key: Head | Ground): Trie {
  const children = (parent.children ??= new Map<Head | Ground, Trie>());
  let child = children.get(key);
  if (!child) children.set(key, (child = { type: undefined, children: undefined }));
  return child;
}

export class GroundTypes {
  private readonly interned: Trie = {};

  constructor(readonly float: FloatType) {}

  /** A variable that nothing determines may be any member of its class, and `int` is in all. */
  ground(type: Type, substitution: Substitution = new Map(), level = 0): Ground {
    const walk = new Walk();
    const convert = (part: Type, depth: number): Ground => {
      const known = walk.visit(part, depth);
      if (known.kind === "variable")
        return substitution.get(known) ?? this.intern("int", [], depth);
      const args = known.args.map((arg) => convert(arg, depth + 1));
      return this.intern(known.head, args, depth);
    };
    return convert(type, level);
  }

  private intern(head: Head, args: readonly Ground[], level: number): Ground {
    let node = childOf(this.interned, head);
    for (const arg of args) node = childOf(node, arg);
    return (node.type ??= this.create(head, args, level));
  }

  private create(head: Head, args: readonly Ground[], level: number): Ground {
    const representation = this.represent(head, args, level);
    const parts = representation && isDatatype(head) ? [representation] : args;
    const size = parts.reduce((total, part) => total + part.size, 1);
    const depth = parts.reduce((deepest, part) => Math.max(deepest, part.depth + 1), 0);
    if (size > MAX_TYPE_SIZE || depth > MAX_TYPE_DEPTH) throw new TypeTooLarge();
    const layout = representation?.layout ?? layoutOf(head, args, this.float);

    return { kind: "constructed", head, args, size, depth, representation, layout };
  }

  private represent(head: Head, args: readonly Ground[], level: number): Ground | undefined {
    if (isDatatype(head)) {
      const substitution = new Map(head.parameters.map((parameter, i) => [parameter, args[i]]));
      return this.ground(head.inner, substitution, level + 1);
    }
    if (head !== "arrow") return undefined;
    const captured = args[2].args;
    if (captured.length === 0) return this.intern("unit", [], level);
    return captured.reduceRight((rest, first) => this.intern("pair", [first, rest], level));
  }
}

function layoutOf(head: Head, args: readonly Ground[], float: FloatType): Layout {
  if (head === "int" || head === "char") return ["i32"];
  if (head === "long") return ["i64"];
  if (head === "float") return [float];
  if (head === "bool") return [head];
  if (head === "sequence") return [sequenceOf(args[0].layout)];
  return head === "pair" ? args.flatMap(({ layout }) => layout) : [];
}

/** The substitution that makes one function type another, whichever functions they belong to. */
export function matchFunction(general: Type, ground: Ground): Substitution | undefined {
  const substitution: Substitution = new Map();
  const matchAll = (parts: readonly Type[], targets: readonly Ground[]): boolean =>
    parts.every((part, i) => {
      const known = resolve(part);
      if (known.kind === "constructed") {
        return known.head === targets[i].head && matchAll(known.args, targets[i].args);
      }
      if (!substitution.has(known)) substitution.set(known, targets[i]);
      return substitution.get(known) === targets[i];
    });
  if (general.kind === "variable") return undefined;
  const [parameter, result, identity] = general.args;
  const captured = identity.kind === "constructed" ? identity.args : [];
  const targets = [ground.args[0], ground.args[1], ...ground.args[2].args];
  return matchAll([parameter, result, ...captured], targets) ? substitution : undefined;
}

/** Zero, false, the empty sequence, or a tuple of those. */
export function blank({ head, args, representation, layout }: Ground): Expr {
  if (representation) return blank(representation);
  if (head === "pair") return { kind: "tuple", items: args.map(blank) };
  if (head === "sequence") return { kind: "sequence", elements: [], layout };
  const scalar = layout.at(0);
  return typeof scalar === "string" ? { kind: "constant", type: scalar, value: 0 } : UNIT;
}

export function displayOf({ head, args, representation, layout }: Ground): Display {
  if (isDatatype(head) && representation) {
    return { kind: "datatype", name: head.name, inner: displayOf(representation) };
  }
  switch (head) {
    case "float":
      return { kind: head, precision: layout[0] === "f32" ? "f32" : "f64" };
    case "int":
    case "long":
    case "bool":
    case "char":
      return { kind: head };
    case "pair":
      return { kind: "pair", first: displayOf(args[0]), rest: displayOf(args[1]) };
    case "sequence":
      return { kind: "sequence", element: displayOf(args[0]) };
    default:
      return { kind: "function", captured: layout };
  }
}
