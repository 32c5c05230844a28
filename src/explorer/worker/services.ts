/** The language services, for the editor. A worker serves either these or the compiler's requests. */
import type { Edit } from "../../format/format.ts";
import { explain } from "../../services/explain.ts";
import { Service } from "../../services/service.ts";
import { NOT_COMPILED } from "../../services/types.ts";
import type { Completion, Description, Fate, Hover, Problem } from "../../services/types.ts";
import type { Program } from "../session.ts";
import { readerOf } from "./compile.ts";

export type Services = ReturnType<typeof servicesOf>;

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

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- it defines `Services`
function servicesOf(service: Service, file: string, fates: WeakMap<object, Promise<Fate[]>>) {
  return {
    problems: (): Problem[] => service.problems(file),
    hover: (offset: number): Hover | undefined => service.hover({ file, offset }),
    complete: (offset: number): Completion[] => service.complete({ file, offset }),
    describe: (offset: number, label: string): Description | undefined =>
      service.describe({ file, offset }, label),
    format: (): Edit[] | undefined => service.format(file),
    fates: async (start: number): Promise<Fate[] | string> => {
      const sources = service.explicable(file);
      if (!sources) return NOT_COMPILED;
      const all = fates.get(sources) ?? explain(sources);
      fates.set(sources, all);
      return (await all).filter((fate) => fate.start === start);
    },
  };
}

export function serveEditor(): void {
  let current: Program;
  const service = new Service({
    read: (name) => (name === current.name ? current : readerOf(current)(name)),
    list: () => [],
  });
  const fates = new WeakMap<object, Promise<Fate[]>>();
  onmessage = async ({ data: { id, program, method, args } }: MessageEvent<Question>) => {
    current = program;
    try {
      const services = servicesOf(service, program.name, fates);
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
