/**
 * Stores in bytes the vectors whose ints all fit in one, such as text.
 *
 *   text : [i32] = MAP { i => 97 + rem (i, 26) } (n)        text : [u8] = ...
 *
 * Loads widen and stores narrow, so the code is otherwise the same. Vectors that meet, as the argument
 * and the parameter of a call do, are stored alike. What crosses to the caller, or is sorted, stays wide.
 */
import { Bytes } from "../../analysis/bytes.ts";
import { definitionsIn } from "../../analysis/definitions.ts";
import type { Assumption } from "../../analysis/ranges.ts";
import {
  type Atom,
  isScalar,
  scalarTypeOf,
  type Var,
  variable,
  type VectorType,
} from "../../ir/syntax.ts";
import { copyBlock, lookup, mapFunctions } from "../../ir/traverse.ts";
import { asKernel, type Consumer, type CuBlock, type CuUnit, keptBy } from "../ir/ir.ts";

const BYTE_VECTOR: VectorType = { kind: "vector", element: "i32", isBytes: true };

/** These only move the elements of their vectors, or work with elements of any size. */
const COPYING = new Set([
  "own",
  "claim",
  "append",
  "allocate",
  "reserve",
  "reopen",
  "extend",
  "grow",
]);
const READING = new Set(["length", "print", "error", "echo"]);

export function narrowVectors(unit: CuUnit): CuUnit {
  const bytes = new Bytes(
    definitionsIn({
      params: [],
      body: unit.functions.flatMap(({ block }) => block.body),
      results: [],
    }),
  );
  const functions = new Map(unit.functions.map(({ name, block }) => [name, block]));
  for (const { block } of unit.functions) followFlows(block, bytes, functions);
  bytes.finish();
  const stored = (v: Var): Var =>
    variable(
      v.name,
      !isScalar(v.type) && scalarTypeOf(v) === "i32" && bytes.isByte(v) ? BYTE_VECTOR : v.type,
    );
  return mapFunctions(unit, (block) => copyBlock(block, new Map(), stored));
}

function followFlows(root: CuBlock, bytes: Bytes, functions: ReadonlyMap<string, CuBlock>): void {
  const visit = ({ body }: CuBlock, around: readonly Assumption[], state: readonly Var[]): void => {
    for (const stmt of body) {
      const { op, args, blocks, results } = stmt;
      const flow = (from: readonly Atom[], to: readonly Atom[], given = around): void =>
        to.forEach((one, k) => bytes.flow(from[k], one, given));
      const ifCondition = (k: number): Assumption[] => [
        ...around,
        { atom: args[0], isTrue: k === 0 },
      ];
      const vectors = [...results, ...args].filter(({ type }) => !isScalar(type));
      const kernel = asKernel(stmt);
      if (kernel) {
        const inside = [...around, { atom: kernel.space.size, position: kernel.params[0] }];
        visit(blocks[0], inside, []);
        for (const consumer of kernel.consumers) {
          const { outputs, targets = [] } = consumer;
          const stores = storesOf(consumer);
          for (const [value, vector] of stores) flow([value], [vector], inside);
          flow(outputs, targets);
          bytes.widen(outputs.filter((output) => !stores.some(([, vector]) => vector === output)));
        }
      } else if (op.kind === "if") {
        blocks.forEach(
          (branch, k) => (
            visit(branch, ifCondition(k), state),
            flow(branch.results, results, ifCondition(k))
          ),
        );
      } else if (op.kind === "loop") {
        flow(args, blocks[0].params);
        visit(blocks[0], around, blocks[0].params);
        flow(blocks[0].results, results);
      } else if (op.kind === "continue") {
        flow(args, state);
        flow(results, results);
      } else if (op.kind === "call") {
        flow(args, lookup(functions, op.callee).params);
        flow(lookup(functions, op.callee).results, results);
      } else if (op.kind === "fork") {
        const queue = [...results];
        for (const branch of blocks) {
          const own = branch.results.length - args.length;
          visit(branch, around, []);
          flow(args, branch.params);
          flow(branch.results.slice(own), results.slice(results.length - args.length));
          flow(branch.results, queue.splice(0, own));
        }
      } else if (op.kind === "scalar") {
        if (op.op === "select") [0, 1].forEach((k) => flow([args[k + 1]], results, ifCondition(k)));
        if (op.op === "min" || op.op === "max") for (const arg of args) flow([arg], results);
      } else if (op.kind === "guard" || op.kind === "load") {
        flow([args[op.kind === "guard" ? 2 : 0]], results);
      } else if (op.kind === "literal" || op.kind === "put") {
        for (const arg of args.filter((_, k) => op.kind === "literal" || k !== 1))
          flow([arg], results);
      } else if (COPYING.has(op.kind)) {
        for (const vector of vectors) flow([vector], [results[0]]);
      } else if (!READING.has(op.kind)) {
        bytes.widen(vectors);
      }
    }
  };
  visit(root, [], []);
}

/** The values that a SOAC stores as they are, each with its vector. */
function storesOf(consumer: Consumer): (readonly [Atom, Var])[] {
  const { soac, inputs, outputs } = consumer;
  const moves = soac.kind === "filter" ? keptBy(consumer) : outputs;
  const isPlain =
    ["map", "place", "extend", "filter", "permute"].includes(soac.kind) && !("operator" in soac);
  return isPlain
    ? moves.map((vector, k) => [inputs[inputs.length - moves.length + k], vector])
    : [];
}
