/** Checks the options of `compile`, which may come from code that has no types. */
import { NeslError } from "../../runtime/js/nesl-error.ts";
import type * as api from "./public.d.ts";

type Check = readonly [expected: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string";
const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const oneOf = (...choice: unknown[]): Check => [
  `one of ${choice.join(", ")}`,
  (value) => choice.includes(value),
];

/** The runtime checks the others, as it does for standalone modules. */
const CHECKS: Record<keyof api.Options, Check | undefined> = {
  backend: oneOf("js", "cpu", "webgpu"),
  float: oneOf(32, 64),
  fastMath: oneOf(true, false),
  file: ["a string", isText],
  files: ["an object of strings", (value) => isObject(value) && Object.values(value).every(isText)],
  device: undefined,
  seed: undefined,
  print: undefined,
};

export function checkOptions(source: unknown, options: api.Options): void {
  const refuse = (reason: string): never => {
    throw new NeslError("argument", reason);
  };
  if (!isText(source)) refuse("the source must be a string");
  if (!isObject(options)) refuse("the options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, name))
      refuse(`there is no option \`${name}\`; there are ${Object.keys(CHECKS).join(", ")}`);
    const check = CHECKS[name as keyof api.Options];
    if (check && value !== undefined && !check[1](value)) refuse(`\`${name}\` must be ${check[0]}`);
  }
  if (options.backend !== "webgpu" && options.device !== undefined)
    refuse('`device` needs `backend: "webgpu"`');
}
