/**
 * Prints λcu in the paper's notation: kernels first, then the host function that runs them. Fused
 * SOACs of one kind are one SOAC over tuples, as there; those of several kinds are joined by `&`.
 */
import { hostNotation, spaceText } from "../../flatten/vcode/print.ts";
import { foldName } from "../../ir/operators.ts";
import { printUnit, tupleText, type Printer } from "../../ir/print.ts";
import { isConstant } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { lookup, usesOf } from "../../ir/traverse.ts";
import { braced, from, join, type Line, type Listing } from "../../source/listing.ts";
import { asKernel, isSegmented, type Consumer, type CuOp, type CuUnit, type Kernel } from "./ir.ts";
import { nameKernels } from "./numbering.ts";
import { readsOf } from "./reads.ts";

export function printLambdaCu(unit: CuUnit, prefix: "K" | "KF"): Listing[] {
  const names = nameKernels(unit, prefix);
  return printUnit(unit, {
    operation(stmt, printer) {
      const kernel = asKernel(stmt);
      if (!kernel) return hostNotation(stmt, printer);
      const [name, free] = [lookup(names, stmt), [...usesOf(stmt)]];
      const results = printer.tuple(stmt.results);
      const head = `kernel ${name} ${printer.signature(free, stmt.results)} {`;
      const place = printer.preamble.length;
      const body = [
        ...join(`let ${results} = `, soacs(kernel, printer)),
        { text: `return ${results}` },
      ];
      const lines = from(kernel.span, braced(head, body));
      printer.preamble.splice(place, 0, { name, owner: printer.fn.name, lines });
      return `run ${name} (${printer.atoms(free)})`;
    },
  });
}

export function soacName(consumer: Consumer): string {
  const { soac } = consumer;
  return (
    (isSegmented(consumer) ? "SEG_" : "") +
    ("operator" in soac ? foldName(soac) : soac.kind).toUpperCase()
  );
}

/** The kinds of SOAC in a kernel, such as `MAP & SEG_SCAN`. One that only checks is a map. */
export function soacKinds({ consumers }: Kernel): string {
  return [...new Set(consumers.map(soacName))].join(" & ") || "MAP";
}

function soacs(kernel: Kernel, printer: Printer<CuOp>): Line[] {
  const { params, body, consumers, space } = kernel;
  const used = [...readsOf(kernel).uses].filter((v) => !params.includes(v));
  const block = { params, body, results: consumers.flatMap((c) => c.inputs) };
  const ending = (): string =>
    tupleText(consumers.map((c) => pulled(c, printer))) +
    (used.length > 0 ? ` using ${printer.atoms(used)}` : "");
  const thunk = isThunk(body) ? printer.thunk(block, ending) : printer.block(block, ending);
  const rest = [...operators(consumers, printer), spaceText(space, printer)];
  const kinds = soacKinds(kernel);
  const names = kinds.includes("&") ? consumers.map(soacName).join(" & ") : kinds;
  return join(`${names} `, thunk, ` ${rest.join(" ")}`);
}

/** What the thunk gives one SOAC. */
function pulled({ soac, inputs, targets }: Consumer, printer: Printer<CuOp>): string {
  const [flag, ...values] = inputs;
  const when = (): string => (isConstant(flag, 1) ? "" : ` when ${printer.atom(flag)}`);
  if (soac.kind === "filter" || soac.kind === "partition") return printer.tuple(values) + when();
  if (!targets) return printer.tuple(inputs);
  if (soac.kind === "extend") return `${printer.atoms(inputs)} as ${printer.atoms(targets)}`;
  if (soac.kind === "place")
    return `${printer.atom(inputs[1])} to ${printer.atoms(targets)}[${printer.atom(inputs[0])}:]`;
  const [position, ...stored] = values;
  return `${printer.tuple(stored)} to ${printer.tuple(targets)}[${printer.atom(position)}]${when()}`;
}

/** The identities and the operators of the reductions and scans. */
function operators(consumers: readonly Consumer[], printer: Printer<CuOp>): string[] {
  const all = consumers.flatMap(({ soac }) => ("operator" in soac ? [soac.operator] : []));
  if (all.length === 0) return [];
  const blocks = all.map(({ block }) =>
    printer
      .thunk(block)
      .map(({ text }) => text.trim())
      .join(" "),
  );
  return [
    `(${all.map(({ laws }) => printer.tuple(laws.identity)).join(", ")})`,
    ...(new Set(blocks).size === 1 ? [blocks[0]] : blocks),
  ];
}
