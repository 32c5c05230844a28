/** Prints calls, and forks of them, as C. */
import { isScalar } from "../../ir/syntax.ts";
import { typeOf, type Call, type Expr, type Fork } from "../imp/ir.ts";
import type { ImpPrinter } from "../imp/printer.ts";
import { declare, storedIn, struct } from "./spelling.ts";

/** A call whose results are declared already, with `place` giving the text of each operand. */
export function callText(
  p: ImpPrinter,
  { callee, args, results }: Call,
  place = (expr: Expr): string => p.bare(expr),
): string {
  const outputs = results.length > 1 ? results.map((result) => `&${place(result)}`) : [];
  const call = `${p.functionName(callee)}(${[...args.map(place), ...outputs].join(", ")});`;
  return results.length === 1 ? `${place(results[0])} = ${call}` : call;
}

/**
 * Prints the fork, and gives the definitions that it needs. Usually it is plain calls. Spawned, it
 * is a job, whose operands are in a structure and whose growing vectors are in parts.
 */
export function printFork(p: ImpPrinter, { calls, relayed }: Fork, name: string): string {
  const own = (all: readonly Expr[]): Expr[] => all.slice(0, all.length - relayed);
  const growing = (all: readonly Expr[]): Expr[] => all.slice(all.length - relayed);
  const args = [...new Set(calls.flatMap((call) => own(call.args)))];
  const results = calls.flatMap((call) => own(call.results));
  const [firsts, lasts] = [calls[0].args, calls[calls.length - 1].results].map(growing);
  const fields = [...args, ...firsts, ...results];
  const field = (expr: Expr): string => `field${fields.indexOf(expr)}`;

  for (const result of calls.flatMap((call) => call.results))
    p.line(`${declare(result.type, p.name(result))};`);
  p.braces("if (UNLIKELY(should_spawn()))", () => {
    for (const arg of args) if (!isScalar(typeOf(arg))) p.line(`share(${p.bare(arg)});`);
    const parts = firsts.map((first) => `new_parts(${p.bare(first)}, ${calls.length})`);
    const values = [...args.map((arg) => p.bare(arg)), ...parts];
    p.line(`${name}_args args = {${values.join(", ") || "0"}};`);
    p.line(`launch(${name}, &args, ${calls.length});`);
    results.forEach((result) => p.line(`${p.bare(result)} = args.${field(result)};`));
    lasts.forEach((last, k) => p.line(`${p.bare(last)} = join_parts(args.${field(firsts[k])});`));
  });
  p.braces("else", () => calls.forEach((call) => p.line(callText(p, call))));

  const job = (): void => {
    p.line(`${name}_args *args = environment;`);
    firsts.forEach((first, k) => {
      const size = `sizeof(${storedIn(typeOf(first))})`;
      p.line(`Vector *piece${k} = take_part(args->${field(first)}, branch, ${size});`);
    });
    calls.forEach((call, branch) => {
      const place = (expr: Expr): string => {
        const k = Math.max(...[call.args, call.results].map((all) => growing(all).indexOf(expr)));
        return k < 0 ? `args->${field(expr)}` : `piece${k}`;
      };
      p.line(`if (branch == ${branch}) ${callText(p, call, place)}`);
    });
    firsts.forEach((first, k) => p.line(`put_part(args->${field(first)}, branch, piece${k});`));
  };
  return p.capture(() => {
    p.line(struct(`${name}_args`, fields.map(typeOf)));
    p.braces(`static void ${name}(void *environment, int32_t branch)`, job, "\n");
  });
}
