/** The stack machine. */
import type { Io } from "../../../runtime/js/system.ts";
import { longOf } from "../../../runtime/js/longs.ts";
import { UNEQUAL_LENGTHS, UNIT } from "../../frontend/mono/ir.ts";
import type { Fn, Generator, Statement, Variable } from "../../frontend/mono/ir.ts";
import type { Site } from "../../ir/syntax.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import { layOut, type Code, type Instruction, type Target } from "./code.ts";
import type { Meter } from "./meter.ts";
import { perform, type World } from "./operations.ts";
import {
  asNumber,
  asPair,
  asScalar,
  asSequence,
  Fault,
  Pair,
  Sequence,
  type Value,
} from "./values.ts";

const MAX_CALL_DEPTH = 2 ** 21;

interface Frame {
  readonly instructions: readonly Instruction[];
  readonly locals: Value[];
  /** The user's call that led here, where faults of the library are reported. */
  readonly site: Site;
  readonly caller: Frame | undefined;
  readonly height: number;
  next: number;
}

/** A pass of an apply-to-each in progress. */
interface Loop {
  readonly sources: readonly Sequence[];
  readonly results: Value[];
  /** The generator's state before the loop, if the elements draw. */
  readonly state: Value | undefined;
}

export class Machine implements World {
  generatorState: Value = 0;
  /** The operations that it has carried out, those of the library's code included. */
  work = 0;
  /** How many more calls it may make. */
  fuel = Infinity;
  readonly globals = new Map<Variable, Value>();
  readonly ports = new Map<number, Value>();
  private readonly stack: Value[] = [];
  private readonly loops: Loop[] = [];
  private readonly codes = new Map<Fn, Code>();

  constructor(
    readonly io: Io,
    private readonly generator?: Generator,
    private meter?: Meter,
  ) {}

  evaluate({ value, span }: Statement): Value {
    this.meter?.beginStatement(span);
    return this.run(layOut({ pattern: UNIT, value }), 0, { span });
  }

  /** Applies one of the generator's functions, free of charge. */
  derive(how: keyof Generator, argument: Value, site: Site): void {
    if (!this.generator) throw new Error("the program does not use random numbers");
    const { work, meter } = this;
    this.meter = undefined;
    this.generatorState = this.run(this.codeOf(this.generator[how]), argument, site);
    Object.assign(this, { work, meter });
  }

  private codeOf(fn: Fn): Code {
    let code = this.codes.get(fn);
    if (!code) this.codes.set(fn, (code = layOut(fn.code)));
    return code;
  }

  private run(code: Code, argument: Value, site: Site): Value {
    let frame = enter(code, site, undefined);
    this.stack.push(argument);
    try {
      for (;;) {
        const next = this.step(frame, frame.instructions[frame.next++]);
        if (!next) return this.pop();
        frame = next;
      }
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const { span, callee } = frame.instructions[frame.next - 1].site ?? frame.site;
      const suffix = callee ? ` (in ${callee})` : "";
      throw new Diagnostic("runtime", error.message + suffix, span);
    }
  }

  /** Executes an instruction, and returns the frame to go on with. */
  private step(frame: Frame, instruction: Instruction): Frame | undefined {
    const { stack, meter } = this;
    switch (instruction.kind) {
      case "local":
        stack.push(frame.locals[instruction.index]);
        break;
      case "constant":
        stack.push(instruction.value);
        break;
      case "bind":
        bind(instruction.target, this.pop(), frame.locals);
        break;
      case "scalar": {
        const c = instruction.count > 2 ? asScalar(this.pop()) : 0;
        const b = instruction.count > 1 ? asScalar(this.pop()) : 0;
        stack.push(instruction.apply(asScalar(this.pop()), b, c));
        this.work++;
        meter?.scalar();
        break;
      }
      case "tuple": {
        let tuple = instruction.count > 0 ? this.pop() : 0;
        for (let i = 1; i < instruction.count; i++) tuple = new Pair(this.pop(), tuple);
        stack.push(tuple);
        break;
      }
      case "call": {
        const caller = instruction.isTail ? frame.caller : frame;
        if (caller?.height === MAX_CALL_DEPTH) {
          throw new Fault(`the recursion is more than ${MAX_CALL_DEPTH} calls deep`);
        }
        if (--this.fuel < 0) throw new Fault("this takes too long to compute at compile time");
        meter?.call(instruction.callee, stack[stack.length - 1], instruction.isTail);
        return enter(this.codeOf(instruction.callee), instruction.site ?? frame.site, caller);
      }
      case "return":
        meter?.return(stack[stack.length - 1]);
        return frame.caller;
      case "jump unless":
        if (this.pop() === 0) frame.next = instruction.to.at;
        break;
      case "jump":
        frame.next = instruction.to.at;
        break;
      case "guard": {
        const [condition, value, ...details] = this.popMany(instruction.count);
        if (condition === 0) throw fault(instruction.message, details.map(asNumber));
        stack.push(value);
        break;
      }
      case "primitive": {
        const { operation, count, parameter } = instruction;
        const args = this.popMany(count);
        stack.push(perform(operation, args, parameter, this));
        this.work++;
        meter?.primitive(operation, args, stack[stack.length - 1]);
        break;
      }
      case "sequence":
        stack.push(Sequence.of(this.popMany(instruction.count)));
        this.work += Math.max(instruction.count, 1);
        meter?.literal(stack[stack.length - 1]);
        break;
      case "global": {
        const value = this.globals.get(instruction.variable);
        if (value === undefined) throw new Error(`${instruction.variable.name} is not bound`);
        stack.push(value);
        break;
      }
      case "begin":
        this.begin(instruction);
        break;
      case "next":
        if (!this.nextElement(frame.site, instruction.isSieve)) frame.next = instruction.exit.at;
        break;
      case "collect":
        this.loops[this.loops.length - 1].results.push(this.pop());
        frame.next = instruction.next.at;
        break;
    }
    return frame;
  }

  private begin({ count, draws, inTurn }: Instruction & { kind: "begin" }): void {
    const sources = this.popMany(count).map(asSequence);
    const [{ length }] = sources;
    const odd = sources.find((source) => source.length !== length);
    if (odd) throw fault(UNEQUAL_LENGTHS, [length, odd.length]);
    this.work += Math.max(length, 1);
    this.meter?.beginPass(sources, inTurn);
    const state = draws ? this.generatorState : undefined;
    this.loops.push({ sources, results: [], state });
  }

  /** Sets up the next element of the innermost loop, or else finishes the loop. */
  private nextElement(site: Site, isSieve: boolean): boolean {
    const { sources, results, state } = this.loops[this.loops.length - 1];
    const position = results.length;
    this.meter?.nextElement(position);
    if (position < sources[0].length) {
      if (state !== undefined) this.derive("forked", new Pair(state, position), site);
      for (const source of sources) this.stack.push(source.at(position));
      return true;
    }
    this.loops.pop();
    this.meter?.endPass(isSieve ? results : undefined);
    if (state !== undefined) this.derive("advanced", state, site);
    const sifted = (source: Sequence): Value[] => source.toArray().filter((_, i) => results[i]);
    for (const items of isSieve ? sources.map(sifted) : [results])
      this.stack.push(Sequence.of(items));
    return false;
  }

  private pop(): Value {
    const value = this.stack.pop();
    if (value === undefined) throw new Error("the stack is empty");
    return value;
  }

  private popMany(count: number): Value[] {
    const values = new Array<Value>(count);
    for (let i = count - 1; i >= 0; i--) values[i] = this.pop();
    return values;
  }
}

function enter({ instructions, localCount }: Code, site: Site, caller: Frame | undefined): Frame {
  const height = caller ? caller.height + 1 : 0;
  return { instructions, locals: new Array<Value>(localCount), site, caller, height, next: 0 };
}

function bind(target: Target, value: Value, locals: Value[]): void {
  if (typeof target === "number") {
    locals[target] = value;
    return;
  }
  let rest = value;
  for (let i = 0; i < target.length - 1; i++) {
    const pair = asPair(rest);
    bind(target[i], pair.first, locals);
    rest = pair.rest;
  }
  if (target.length > 0) bind(target[target.length - 1], rest, locals);
}

function fault(message: string, details: readonly number[]): Fault {
  const fill = (_: string, field: string): string =>
    String(field === "long" ? longOf(details[0], details[1]) : details[Number(field)]);
  return new Fault(message.replace(/\{(\d|long)\}/g, fill));
}
