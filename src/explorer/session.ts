/** What the user of the explorer has typed and chosen. A link holds all of it. */

export interface Program {
  readonly name: string;
  readonly text: string;
  /** The text of the files that it may load, by path. */
  readonly loads: Readonly<Record<string, string>>;
}

export const LARGEST_PROGRAM = 1_000_000;
export const TOO_LARGE =
  "the explorer takes at most a million characters, with the files that are loaded";

export function sizeOf({ text, loads }: Program): number {
  return Object.values(loads).reduce((sum, { length }) => sum + length, text.length);
}

/** The values of each setting. Links store these names. */
export const CHOICES = {
  pane: [
    ...(["ast", "types", "mono", "core", "vcode", "lambda-cu", "pdg", "fused", "imp"] as const),
    ...(["cuda", "wgsl", "c", "js", "explain"] as const),
  ],
  machine: ["gpu", "cpu"],
  fusion: ["ilp", "greedy", "none"],
  serialise: [true, false],
  shortcuts: [true, false],
  float: [64, 32],
  backend: ["js", "webgpu"],
} as const;

export type Settings = { readonly [Key in keyof typeof CHOICES]: (typeof CHOICES)[Key][number] };

export type Pane = Settings["pane"];

export const DEFAULTS: Settings = {
  pane: "pdg",
  machine: "gpu",
  fusion: "ilp",
  serialise: true,
  shortcuts: true,
  float: 64,
  backend: "js",
};

export interface Session {
  readonly program: Program;
  readonly settings: Settings;
}

/** The settings that the page offers no choice about, for a target. */
export function fixedBy(target: Pane | Settings["backend"]): Partial<Settings> {
  if (target === "wgsl" || target === "webgpu") return { machine: "gpu", float: 32 };
  if (target === "cuda") return { machine: "gpu" };
  return target === "c" || target === "js" ? { machine: "cpu" } : {};
}
