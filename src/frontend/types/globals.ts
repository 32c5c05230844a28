/**
 * The program's own top-level names, in front of the library's.
 *
 * Defining a name again at the same visible type replaces the definition in its slot. If that
 * changes an identity in the type, the functions that mention the slot are inferred again, so that
 * their calls go to the new target.
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import { Slot, type Definition, type Scope } from "./definition.ts";
import type { Faults } from "./faults.ts";
import { inferFunction } from "./functions.ts";
import { constructorOf, declareDatatype, functionType } from "./signature.ts";
import { tupleOf, type Datatype, type Type } from "./type.ts";
import { sameType, sameVisibleType } from "./unify.ts";

/** A function revised this often for one redefinition has a type that keeps growing. */
const MAX_REVISIONS = 100;

/** Each name's meanings, oldest first, so that code can be inferred again in the scope it had. */
class History<Meaning> {
  private readonly entries = new Map<string, { time: number; meaning: Meaning }[]>();

  add(name: string, meaning: Meaning, time: number): void {
    const entries = this.entries.get(name) ?? [];
    entries.push({ time, meaning });
    this.entries.set(name, entries);
  }

  at(name: string, now = Infinity): Meaning | undefined {
    return this.entries.get(name)?.findLast(({ time }) => time <= now)?.meaning;
  }

  names(): string[] {
    return [...this.entries.keys()];
  }

  meanings(): Meaning[] {
    return [...this.entries.values()].flat().map(({ meaning }) => meaning);
  }

  forgetAfter(now: number): void {
    for (const [name, entries] of this.entries) {
      entries.length = entries.findLastIndex(({ time }) => time <= now) + 1;
      if (entries.length === 0) this.entries.delete(name);
    }
  }
}

export class Globals {
  private readonly values = new History<Slot>();
  private readonly datatypes = new History<Datatype>();
  private readonly lambdas = new Map<ast.Expr, Slot>();
  private clock = 0;

  /** `onReplace` is called for each slot that gets a different definition. */
  constructor(
    private readonly library: Scope,
    private readonly faults: Faults,
    private readonly onReplace: (slot: Slot) => void,
  ) {}

  /** The names defined so far. Later definitions do not show in it. */
  scope(faults?: Faults): Scope {
    const { library, values, datatypes, clock } = this;
    const isPublic = (name: string): boolean => !name.startsWith("__");
    return {
      inLibrary: false,
      faults,
      lambdas: this.lambdas,
      value: (name) => values.at(name, clock) ?? (isPublic(name) ? library.value(name) : undefined),
      datatype: (name) => datatypes.at(name, clock) ?? library.datatype(name),
      builtin: (name) => library.builtin(name),
      names: () => [...values.names(), ...library.names().filter(isPublic)],
    };
  }

  /** Gives a function that takes back the definitions made since, even one that was refused half-way. */
  checkpoint(): () => void {
    const { lambdas, values, datatypes, clock } = this;
    // Replacing a definition revises its users, and with them their `=>` and default arguments.
    const slots = new Set([...values.meanings(), ...lambdas.values()]);
    for (const slot of slots) for (const user of slot.users) slots.add(user);
    const undos = [...slots].map((slot) => slot.checkpoint());
    return () => {
      for (const undo of undos) undo();
      values.forgetAfter(clock);
      datatypes.forgetAfter(clock);
    };
  }

  /** What the program itself last defined under the name. */
  own(name: string): Slot | undefined {
    return this.values.at(name);
  }

  defineFunction(statement: ast.FunctionStatement): Slot {
    const scope = this.scope(this.faults);
    const slot = new Slot(statement.name, { inLibrary: false });
    const definition = inferFunction(slot, statement, scope);
    const old = this.replaceable(slot.name, definition.type);
    if (!old || this.faults.flaw) return this.add(slot.define(definition));
    // The slot is part of the function's own type, and is known only now.
    return this.replace(old, inferFunction(old, statement, scope), statement.span);
  }

  declareFunction({ name, signature, span }: ast.Declaration): Slot {
    const slot = new Slot(name, { inLibrary: false });
    const type = functionType(slot, signature, this.scope(this.faults));
    return this.replaceable(name, type) ?? this.add(slot.define({ kind: "declared", type, span }));
  }

  defineVariable(name: string, type: Type, span: Span): Slot {
    const old = this.faults.flaw ? undefined : this.replaceable(name, type);
    if (!old)
      return this.add(new Slot(name, { inLibrary: false }).define({ kind: "variable", type }));
    if (old.definition.kind === "variable" && sameType(old.definition.type, type)) return old;
    return this.replace(old, { kind: "variable", type }, span);
  }

  /** Repeating a declaration keeps the type, so values made before a file is reloaded still fit. */
  defineDatatype(statement: ast.DatatypeStatement): Slot {
    const declared = declareDatatype(statement, this.scope(this.faults));
    const old = this.datatypes.at(statement.name);
    const outline = ({ parameters, inner }: Datatype): Type => tupleOf([...parameters, inner]);
    const repeats = old?.arity === declared.arity && sameType(outline(old), outline(declared));
    const datatype = repeats ? old : declared;
    this.datatypes.add(datatype.name, datatype, ++this.clock);
    return this.add(constructorOf(datatype, this.scope()));
  }

  private add(slot: Slot): Slot {
    this.values.add(slot.name, slot, ++this.clock);
    return slot;
  }

  private replaceable(name: string, type: Type): Slot | undefined {
    const old = this.values.at(name);
    return old &&
      !this.faults.isFlawed(old.definition) &&
      sameVisibleType(old.definition.type, type)
      ? old
      : undefined;
  }

  private replace(slot: Slot, definition: Definition, span: Span): Slot {
    const stale = new Set<Slot>();
    const revisions = new Map<Slot, number>();
    const install = (target: Slot, next: Definition): void => {
      if (!sameToCallers(target.definition, next)) target.users.forEach((user) => stale.add(user));
      this.onReplace(target.define(next));
    };
    install(slot, definition);
    // Revising changes only which code runs, and none will.
    if (this.faults.errors.length > 0) return slot;
    for (const user of stale) {
      stale.delete(user);
      if (!user.isDefined || user.definition.kind !== "function") continue;
      const count = (revisions.get(user) ?? 0) + 1;
      if (count > MAX_REVISIONS) {
        const message = `this makes \`${user.name}\` return a function that captures itself`;
        throw new Diagnostic("type", message, span);
      }
      revisions.set(user, count);
      install(user, user.definition.revise());
    }
    return slot;
  }
}

function sameToCallers(old: Definition, next: Definition): boolean {
  const [before, after] = [old, next].map((one) => (one.kind === "function" ? one : undefined));
  return (
    before?.defaults === after?.defaults &&
    Boolean(before?.serial) === Boolean(after?.serial) &&
    sameType(old.type, next.type)
  );
}
