/** Resolves the names in one top-level statement: locals, then the function itself, then globals. */
import type { Span } from "../../source/span.ts";
import { HOLE } from "../syntax/sugar.ts";
import { isUnsupported } from "./unsupported.ts";
import type * as ast from "../syntax/ast.ts";
import type { Defaults, Scope, Slot } from "./definition.ts";
import { report } from "./faults.ts";
import { Locals } from "./locals.ts";
import { expectType } from "./mismatch.ts";
import { isSerial, serialUnderEach } from "./serial.ts";
import { datatypeNames } from "./signature.ts";
import { tuplePattern, type Expr, type Global, type Pattern } from "./tree.ts";
import {
  construct,
  fresh,
  instantiate,
  type Origin,
  type Type,
  type TypeVariable,
} from "./type.ts";
import { unknownName, unknownValue } from "./unknown-names.ts";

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
  /** The patterns before the sequence at hand, in its apply-to-each. They are not in scope yet. */
  siblings: readonly ast.Pattern[] = [];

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
    if (slot) return this.global(slot, span, { implicit: false, what: `\`${name}\`` });
    if (!isUnsupported(name)) this.reportUnknown(reference);
    return { kind: "unsupported", name, type: fresh(), span };
  }

  private reportUnknown(reference: ast.Name): void {
    const { scope, locals, self, siblings } = this;
    const { faults } = scope;
    faults?.weaken("incomplete");
    if (reference.name === HOLE || faults?.isFirstMention(reference.name) === false) return;
    const own = [...locals.names(), ...(self ? [self.slot.name] : [])];
    const known = faults?.isCrowded ? [] : [...own, ...scope.names()];
    const ended = locals.ended.get(reference.name)?.span;
    const error = unknownValue(reference, {
      known,
      siblings,
      ended,
      inFunction: self !== undefined,
      faults,
    });
    if (error) report(scope, error);
  }

  /** The library's types have no origins, so each use of one gives it that of the use. */
  origin(what: string, span: Span): Origin | undefined {
    return this.scope.inLibrary ? undefined : { what, span };
  }

  /** A fresh instance of a global, which is `implicit` if syntax stands for it. */
  global(slot: Slot, span: Span, { implicit = true, what = "this" } = {}): Global {
    const { scope } = this;
    const { definition } = slot;
    const serial = isSerial(definition);
    if (serial && this.parallel) report(scope, serialUnderEach(`\`${slot.name}\``, span));
    for (const frame of this.locals.frames) {
      frame.serial ||= serial;
      if (!slot.inLibrary && !scope.isTrial) slot.users.add(frame.slot);
    }
    const isMistyped = scope.faults?.mention(definition) === "mistyped";
    const type = isMistyped
      ? fresh()
      : instantiate(definition.type, new Map(), this.origin(what, span));
    return { kind: "global", slot, implicit, type, span };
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
        return this.locals.bind(pattern.name, fresh(), pattern.span);
      case "tuple":
        return tuplePattern(
          pattern.items.map((item) => this.bind(item)),
          this.origin("this pattern", pattern.span),
        );
      case "constructor":
        return this.unwrap(pattern);
    }
  }

  private unwrap(pattern: ast.Pattern & { kind: "constructor" }): Pattern {
    const { scope } = this;
    const { name, span } = pattern;
    const datatype = scope.datatype(name);
    const inner = this.bind(pattern.inner);
    if (!datatype) {
      report(scope, unknownName("constructor", pattern, datatypeNames(scope)));
      // It may be a function, `g(x) = ...`, or lack a comma, `(a b)`, so its name is bound too.
      scope.faults?.weaken("mistyped");
      return {
        kind: "tuple",
        items: [this.locals.bind(name, fresh(), span), inner],
        type: fresh(),
      };
    }
    const [copies, origin] = [new Map<TypeVariable, Type>(), this.origin("this pattern", span)];
    const type = instantiate(construct(datatype, datatype.parameters), copies, origin);
    const site = { subject: `the pattern inside \`${name}\``, span };
    expectType(scope, instantiate(datatype.inner, copies), inner.type, site);
    return { kind: "tuple", items: [inner], type };
  }
}
