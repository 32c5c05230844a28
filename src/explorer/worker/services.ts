/** The language services, for the editor. A worker serves either these or the compiler's requests. */
import type { Edit } from "../../source/edits.ts";
import type { Sources } from "../../services/analysis.ts";
import { explain } from "../../services/explain.ts";
import { Service } from "../../services/service.ts";
import { NOT_COMPILED } from "../../services/types.ts";
import type {
  Completion,
  Description,
  Fates,
  Hover,
  Machine,
  Problem,
} from "../../services/types.ts";
import type { Program } from "../session.ts";
import { readerOf } from "./compile.ts";

export interface Services {
  problems(): Problem[];
  hover(offset: number): Hover | undefined;
  complete(offset: number): Completion[];
  describe(offset: number, label: string): Description | undefined;
  format(): Edit[] | undefined;
  /** What the apply-to-each at the offset became. */
  fate(start: number, machine: Machine): Promise<readonly string[] | undefined>;
}

export interface Question {
  readonly id: number;
  readonly program: Program;
  readonly method: keyof Services;
  readonly args: readonly unknown[];
}

/** It has no `result` if the service failed. */
export interface Answer {
  readonly id: number;
  readonly result?: unknown;
}

/** The compilations that have been begun, of the latest text. */
const compiled = new WeakMap<Sources, Map<Machine, Promise<Fates>>>();

function servicesOf(service: Service, file: string): Services {
  return {
    problems: () => service.problems(file),
    hover: (offset) => service.hover({ file, offset }),
    complete: (offset) => service.complete({ file, offset }),
    describe: (offset, label) => service.describe({ file, offset }, label),
    format: () => service.format(file),
    fate: async (start, machine) => {
      const sources = service.explicable(file);
      if (!sources) return [NOT_COMPILED];
      const begun = compiled.get(sources) ?? new Map<Machine, Promise<Fates>>();
      const fates = begun.get(machine) ?? explain(sources, machine);
      compiled.set(sources, begun.set(machine, fates));
      return (await fates).get(start);
    },
  };
}

export function serveEditor(): void {
  let current: Program;
  const service = new Service({
    read: (name) => (name === current.name ? current : readerOf(current)(name)),
    list: () => [],
  });
  onmessage = async ({ data: { id, program, method, args } }: MessageEvent<Question>) => {
    current = program;
    try {
      const services = servicesOf(service, program.name);
      postMessage({
        id,
        result: await Reflect.apply(services[method], services, args),
      } satisfies Answer);
    } catch (error) {
      postMessage({ id } satisfies Answer);
      throw error;
    }
  };
}
