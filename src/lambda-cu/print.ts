/** Prints λcu in the paper's notation: kernels first, then the host function that runs them. */
import { hostNotation, monoidName, spaceText } from "../flatten/print.ts";
import { indent, printUnit, type Printer } from "../frontend/anf/print.ts";
import { usesOf } from "../frontend/anf/traverse.ts";
import { location } from "../frontend/source.ts";
import { asKernel, isSegmented, type Consumer, type CuOp, type CuUnit, type Kernel } from "./ir.ts";
import { readsOf } from "./reads.ts";

export function printLambdaCu(unit: CuUnit): string {
  let kernels = 0;
  return printUnit(unit, (stmt, printer) => {
    const kernel = asKernel(stmt);
    if (!kernel) return hostNotation(stmt, printer);
    const name = `K${++kernels}`;
    const free = [...usesOf(stmt)];
    const body = `let ${printer.atoms(stmt.results)} = ${soacs(kernel, printer)}\nreturn ${printer.atoms(stmt.results)}`;
    const origin = kernel.span ? `% ${location(kernel.span)} %\n` : "";
    printer.preamble.push(
      `${origin}kernel ${name} (${printer.declare(free)}) {\n${indent(body)}\n}\n`,
    );
    return `run ${name} (${printer.atoms(free)})`;
  });
}

function soacs(kernel: Kernel, printer: Printer<CuOp>): string {
  const { params, body, consumers, space } = kernel;
  const used = [...readsOf(kernel).uses].filter((v) => !params.includes(v));
  const thunk = { params, body, results: consumers.flatMap((c) => c.inputs) };
  const using = used.length > 0 ? ` using ${printer.atoms(used)}` : "";
  const names = consumers.map((c) => soacName(c, printer)).join(" & ");
  return `${names} ${printer.block(thunk, undefined, using)} ${spaceText(space, printer)}`;
}

function soacName(consumer: Consumer, printer: Printer<CuOp>): string {
  const { soac, targets } = consumer;
  const name = (isSegmented(consumer) ? "SEG_" : "") + soac.kind.toUpperCase();
  if ("monoid" in soac) return `${name}(${monoidName(soac.monoid)})`;
  return targets ? `${name}(${printer.atoms(targets)})` : name;
}
