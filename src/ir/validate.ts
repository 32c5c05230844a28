/** Checks scopes and types. An IR supplies the typing of its own operations. */
import type { Operator } from "./operators.ts";
import { operandType, resultType, SCALAR_PRIMITIVES } from "./scalars.ts";
import { isControl, isVar, scalarTypeOf, typeText } from "./syntax.ts";
import type { Atom, Block, ControlOp, Fn, Operation, Stmt, Type, Unit, Var } from "./syntax.ts";
import { isThunk } from "./thunk.ts";
import { lookup } from "./traverse.ts";

/** The types of the statement's results. Throws if its arguments or blocks do not fit. */
export type Typing<Op> = (stmt: Stmt<Op | ControlOp>, op: Op) => readonly Type[];

export function typesOf(atoms: readonly Atom[]): Type[] {
  return atoms.map((atom) => atom.type);
}

export function expectTypes(atoms: readonly Atom[], types: readonly Type[]): void {
  const [found, wanted] = [typesOf(atoms), types].map((list) => list.map(typeText).join(", "));
  // How a vector is stored is for imp's validator to check.
  if (found.replaceAll("u8", "i32") !== wanted.replaceAll("u8", "i32"))
    throw new Error(`expected (${wanted}), found (${found})`);
}

/** Checks that the operator combines values whose components have these types. */
export function checkSignature({ laws, block }: Operator<Operation>, types: readonly Type[]): void {
  if (laws.identity.length > 0) expectTypes(laws.identity, types);
  expectTypes(block.params, [...types, ...types]);
  expectTypes(block.results, types);
}

/** The same after flattening, by when its calls have been inlined. */
export function checkOperator(operator: Operator<Operation>, types: readonly Type[]): void {
  checkSignature(operator, types);
  if (!isThunk(operator.block.body)) throw new Error("an operator is not scalar code");
}

const CONTROL = new Set(["scalar", "if", "call", "guard", "clock"]);

export function validateUnit<Op extends Operation>(
  unit: Unit<Op | ControlOp>,
  typing: Typing<Op>,
): void {
  const isOwn = (op: Op | ControlOp): op is Op => !CONTROL.has(op.kind);
  const functions = new Map(unit.functions.map((fn) => [fn.name, fn]));
  for (const fn of unit.functions) {
    const seen = new Set<Var>();
    const scope = new Set<Var>();
    const bind = (v: Var): void => {
      if (seen.has(v)) throw new Error(`${v.name || "a variable"} is bound twice`);
      seen.add(v);
      scope.add(v);
    };
    const use = (atom: Atom): void => {
      if (isVar(atom) && !scope.has(atom)) {
        throw new Error(`${atom.name || "a variable"} is out of scope`);
      }
    };
    const check = (block: Block<Op | ControlOp>): void => {
      block.params.forEach(bind);
      for (const stmt of block.body) {
        stmt.blocks.forEach(check);
        try {
          stmt.args.forEach(use);
          const { op } = stmt;
          expectTypes(stmt.results, isOwn(op) ? typing(stmt, op) : typeControl(stmt, functions));
        } catch (cause) {
          throw new Error(`${fn.name}: ${JSON.stringify(stmt.op)}: ${String(cause)}`, { cause });
        }
        stmt.results.forEach(bind);
      }
      block.results.forEach(use);
      for (const v of [...block.params, ...block.body.flatMap((s) => s.results)]) scope.delete(v);
    };
    check(fn.block);
  }
}

function typeControl(
  { op, args, blocks }: Stmt<Operation>,
  functions: ReadonlyMap<string, Fn<Operation>>,
): readonly Type[] {
  if (isControl(op, "scalar")) {
    const { params, over } = SCALAR_PRIMITIVES[op.op];
    const type = operandType(op.op, args.map(scalarTypeOf));
    if (over && !over.includes(type)) throw new Error(`not defined on ${type}`);
    expectTypes(
      args,
      params.map((slot) => (slot === "T" ? type : slot)),
    );
    return [resultType(op.op, args.map(scalarTypeOf))];
  }
  if (isControl(op, "call")) {
    const { block } = lookup(functions, op.callee);
    expectTypes(args, typesOf(block.params));
    return typesOf(block.results);
  }
  if (isControl(op, "if")) {
    expectTypes(args, ["bool"]);
    expectTypes(blocks[1].results, typesOf(blocks[0].results));
    return typesOf(blocks[0].results);
  }
  if (isControl(op, "clock")) return ["i32", "i32"];
  const value = scalarTypeOf(args[2]);
  expectTypes(args, ["bool", "i32", value, ...args.slice(3).map((): Type => "i32")]);
  return [value];
}
