/** Resolves the names in one top-level statement: locals, then the function itself, then globals. */
import type { Span } from "../../source/span.ts";
import { isSerialEffect } from "../primitives.ts";
import { isUnsupported } from "./unsupported.ts";
import type * as ast from "../syntax/ast.ts";
import type { Defaults, Definition, Scope, Slot } from "./definition.ts";
import { expectType, serialUnderEach, unknownName } from "./errors.ts";
import { Locals } from "./locals.ts";
import { datatypeNames } from "./signature.ts";
import { tuplePattern, type Expr, type Global, type Pattern } from "./tree.ts";
import { construct, fresh, instantiate, type Type, type TypeVariable } from "./type.ts";

/** The function being defined. It is monomorphic within its own body. */
export interface Self {
  readonly slot: Slot;
  readonly type: Type;
  readonly defaults?: Defaults;
}

export class Names {
  readonly locals = new Locals();
  /** Whether the code at hand runs under an apply-to-each. */
  parallel = false;

  constructor(
    readonly scope: Scope,
    readonly self?: Self,
  ) {}

  reference(reference: ast.Name): Expr {
    const { name, span } = reference;
    const local = this.locals.use(name);
    if (local) return { kind: "local", local, type: local.type, span };
    if (this.self?.slot.name === name) {
      const { slot, type } = this.self;
      return { kind: "global", slot, implicit: false, type, span };
    }
    const slot = this.scope.value(name);
    if (slot) return this.global(slot, span, { implicit: false });
    if (isUnsupported(name)) return { kind: "unsupported", name, type: fresh(), span };
    const own = this.self ? [this.self.slot.name] : [];
    throw unknownName("name", reference, [...this.locals.names(), ...own, ...this.scope.names()]);
  }

  /** A fresh instance of a global, which is `implicit` if syntax stands for it. */
  global(slot: Slot, span: Span, { implicit } = { implicit: true }): Global {
    const { definition } = slot;
    const serial = isSerial(definition);
    if (serial && this.parallel) throw serialUnderEach(`\`${slot.name}\``, span);
    for (const frame of this.locals.frames) {
      frame.serial ||= serial;
      if (!slot.inLibrary) slot.users.add(frame.slot);
    }
    return { kind: "global", slot, implicit, type: instantiate(definition.type), span };
  }

  defaultsOf(callee: Expr): Defaults | undefined {
    if (callee.kind !== "global") return undefined;
    if (callee.slot === this.self?.slot) return this.self.defaults;
    const { definition } = callee.slot;
    return definition.kind === "function" ? definition.defaults : undefined;
  }

  /** Brings the pattern's variables into scope, at types still unknown. */
  bind(pattern: ast.Pattern): Pattern {
    switch (pattern.kind) {
      case "name":
        return this.locals.bind(pattern.name, fresh());
      case "tuple":
        return tuplePattern(pattern.items.map((item) => this.bind(item)));
      case "constructor": {
        const datatype = this.scope.datatype(pattern.name);
        if (!datatype) throw unknownName("constructor", pattern, datatypeNames(this.scope));
        const copies = new Map<TypeVariable, Type>();
        const type = instantiate(construct(datatype, datatype.parameters), copies);
        const wrapped = instantiate(datatype.inner, copies);
        const inner = this.bind(pattern.inner);
        expectType(`the pattern inside \`${pattern.name}\``, wrapped, inner.type, pattern.span);
        return { kind: "tuple", items: [inner], type };
      }
    }
  }
}

function isSerial(definition: Definition): boolean {
  if (definition.kind === "function") return definition.serial;
  return definition.kind === "primitive" && isSerialEffect(definition.primitive.effect);
}
