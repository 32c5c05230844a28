/**
 * The functions that a library offers. Each is asked for as `NAME`, or as `NAME:TYPE,...` with a
 * base type for each type variable of a polymorphic function, or one for them all.
 */
import { Unknowns } from "../../runtime/js/unknowns.ts";
import type {
  BaseType,
  ClosedShape,
  OpenType,
  Unknown,
  ValueType,
} from "../../runtime/js/value-types.ts";
import { NoEntry, type Signature } from "./entry.ts";
import type { Session, TypedProgram } from "./program.ts";
import { CLASS_MEMBERS } from "./types/type.ts";

export interface Export {
  /** An identifier, unless a language reserves it. No two exports have the same. */
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly type: ValueType }[];
  readonly result: ValueType;
  /** Which part of the program makes the call, and the first port of its argument. */
  readonly part: number;
  readonly port: number;
  /** Whether the function is polymorphic, and the request has left its types to the default. */
  readonly isDefaulted: boolean;
}

/** A function's signature, with the types that a request names in place of its unknowns. */
export interface Requested extends Signature {
  readonly types: readonly BaseType[];
}

const BASE_TYPES: readonly BaseType[] = ["int", "long", "float", "bool", "char"];

/** Throws `NoEntry`. */
export function exportsOf(
  session: Session,
  requests: readonly string[],
): { exports: Export[]; program: TypedProgram } {
  const wanted = [...new Set(requests)].map((request) => findRequested(session, request));
  const taken = new Set<string>();
  const made = wanted.map((one, k) => {
    const defaults = unknownsOf(one).map(({ members = BASE_TYPES }): BaseType =>
      members.includes("float") ? "float" : "int",
    );
    const types = [...one.types, ...defaults];
    const isRepeated = wanted.some((other) => other !== one && other.name === one.name);
    const words = isRepeated ? [one.name, ...new Set(one.types)] : [one.name];
    const call = session.call(one.name, shapesOf(types));
    const names = new Set<string>();
    const exported: Export = {
      name: claimName(words.join("_"), taken),
      parameters: one.parameters.map(({ name, type }) => ({
        name: claimName(name, names),
        type: closed(type, types),
      })),
      result: closed(one.result, types),
      part: k + 1,
      port: call.port,
      isDefaulted: unknownsOf(one).some((unknown) => !isInteger(unknown)),
    };
    return { call, exported };
  });
  const program = session.script.inParts(made.map(({ call }) => call));
  return { exports: made.map(({ exported }) => exported), program };
}

/** Throws `NoEntry`. */
export function findRequested(session: Session, request: string): Requested {
  const colon = request.lastIndexOf(":");
  const signature = session.signature(colon < 0 ? request : request.slice(0, colon));
  if (colon < 0) return { ...signature, types: [] };
  const types = chosenTypes(signature, request.slice(colon + 1).split(","));
  const parameters = signature.parameters.map((p) => ({ ...p, type: closed(p.type, types) }));
  return { name: signature.name, parameters, result: closed(signature.result, types), types };
}

export function shapesOf(types: readonly BaseType[]): ClosedShape[] {
  return types.map((kind) => ({ kind }));
}

/** An identifier like the wanted one that is not yet `taken`. It then is. */
export function claimName(wanted: string, taken: Set<string>): string {
  let name = wanted.replace(/\W/g, "_").replace(/^(?![a-z])/i, "x");
  while (taken.has(name)) name += "_";
  taken.add(name);
  return name;
}

function isInteger({ members }: Unknown): boolean {
  return members === CLASS_MEMBERS.integer;
}

/** The words may leave out the variables of the class `integer`, which are then `int`. */
function chosenTypes(signature: Signature, given: readonly string[]): BaseType[] {
  const unknowns = unknownsOf(signature);
  const others = unknowns.filter((unknown) => !isInteger(unknown));
  const skipsIntegers =
    others.length > 0 &&
    (given.length === 1 ? given[0].trim() !== "long" : given.length === others.length);
  const words = skipsIntegers
    ? unknowns.map((unknown) =>
        isInteger(unknown) ? "int" : (given.at(others.indexOf(unknown)) ?? given[0]),
      )
    : given;
  const subject = `\`${signature.name}\``;
  if (unknowns.length === 0)
    throw new NoEntry(`${subject} is not polymorphic, so it takes no type`);
  if (words.length !== 1 && words.length !== unknowns.length) {
    const variables =
      unknowns.length === 1 ? "1 type variable" : `${unknowns.length} type variables`;
    throw new NoEntry(`${subject} has ${variables}, but ${words.length} types are given`);
  }
  return unknowns.map(({ members = BASE_TYPES }, k) => {
    const word = (words.at(k) ?? words[0]).trim().toLowerCase();
    const type = members.find((member) => member === word);
    if (type) return type;
    const choice = members.join(", ");
    throw new NoEntry(`type ${k + 1} of ${subject} must be one of ${choice}, and not "${word}"`);
  });
}

/** In the order of their numbers. */
function unknownsOf({ parameters, result }: Signature): Unknown[] {
  const found: Unknown[] = [];
  const visit = (type: OpenType): void => {
    if (type.kind === "unknown") found[type.id] = type;
    else if (type.kind === "pair") [type.first, type.rest].forEach(visit);
    else if (type.kind === "sequence") visit(type.element);
    else if (type.kind === "datatype") visit(type.inner);
  };
  [...parameters.map(({ type }) => type), result].forEach(visit);
  return found;
}

function closed(type: OpenType, types: readonly BaseType[]): ValueType {
  return new Unknowns(shapesOf(types)).close(type);
}
