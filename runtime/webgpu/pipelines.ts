/**
 * Completes shaders for the device at hand, and keeps their pipelines. The compiler cannot know
 * whether there are subgroups, or how many buffers may be bound, so both are decided here.
 */
import { builtInGpu, numbersSubgroups } from "./device.ts";
import subgroupTeam from "./subgroup-team.wgsl?raw";
import workgroupTeam from "./workgroup-team.wgsl?raw";

export type Access = "read" | "write" | "atomic";

/** The fields of the uniform parameters that each kind of scalar takes. A vector takes an int. */
const FIELDS = { int: [": i32"], float: [": f32"], double: ["_low: u32", "_high: u32"] };

type ScalarKind = keyof typeof FIELDS;

function isScalar(kind: string): kind is ScalarKind {
  return kind in FIELDS;
}

export interface Shader {
  /** Defines `run(block, lane, team_size)`, in which each vector is an array of i32. */
  readonly code: string;
  /** A `thread` runs four blocks, and `run` is given the number of its workgroup. */
  readonly team: "workgroup" | "subgroup" | "thread";
  readonly workgroupSize: number;
  /** A bool is passed as an int. */
  readonly params: readonly {
    readonly name: string;
    readonly kind: ScalarKind | Access;
    /** The vector is an array of vec4i instead. Shaders that may share bindings have none. */
    readonly asVec4?: boolean;
  }[];
}

/** One storage binding, and the arguments that a launch must lay side by side in it. */
interface Binding {
  readonly args: readonly number[];
  readonly access: Access;
}

/** Binding 0 is the uniform parameters, 1 the failure record, and those of `bindings` follow. */
export interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly bindings: readonly Binding[];
  /** At least this many, where subgroups vary in size. */
  readonly blocksPerWorkgroup: number;
}

/** The message number with which a shader reports that the driver has stopped its loops. */
export const LOOPS_CUT_SHORT = -1;

const COMPUTE_STAGE = 4;
/** Copying this many elements at a launch is not worth another pipeline. */
const NEGLIGIBLE = 1 << 16;

export class Pipelines {
  private readonly variants = new Map<Shader, Pipeline[]>();
  private readonly limit: number;

  constructor(private readonly device: GPUDevice) {
    this.limit = device.limits.maxStorageBuffersPerShaderStage - 1;
  }

  /** `lengths` has an entry for every argument, in words. */
  for(shader: Shader, lengths: readonly number[]): Pipeline {
    const variants = this.variants.get(shader) ?? [];
    const copied = (bindings: readonly Binding[]): number =>
      bindings.reduce((sum, b) => sum + (b.args.length > 1 ? weight(b, lengths) : 0), 0);
    const cheap = variants.find(({ bindings }) => copied(bindings) <= NEGLIGIBLE);
    if (cheap) return cheap;
    const best = assignBindings(shader, lengths, this.limit);
    const fair = variants.find(({ bindings }) => copied(bindings) <= 1.5 * copied(best));
    if (fair) return fair;
    const pipeline = this.create(shader, best);
    this.variants.set(shader, [...variants, pipeline]);
    return pipeline;
  }

  private create(shader: Shader, bindings: readonly Binding[]): Pipeline {
    const { device } = this;
    const inSubgroups = shader.team === "subgroup" && canUseSubgroups(device);
    const code = [inSubgroups ? subgroupTeam : workgroupTeam, bind(shader, bindings)].join("\n");
    const types = bindings.map((b) => (b.access === "read" ? "read-only-storage" : "storage"));
    const layout = device.createBindGroupLayout({
      entries: (["uniform", "storage", ...types] as const).map((type, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type },
      })),
    });
    // Dawn prints warnings on standard output, and a thunk that always fails would cause one.
    const quiet = code.replace(/^(?=@compute)/m, "diagnostic(off, chromium.unreachable_code);\n");
    const pipeline = device.createComputePipeline({
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ code: quiet }), entryPoint: "main" },
    });
    const { workgroupSize } = shader;
    const teamSize = (inSubgroups && device.adapterInfo.subgroupMaxSize) || workgroupSize;
    const blocksPerWorkgroup = workgroupSize * (shader.team === "thread" ? 4 : 1 / teamSize);
    return { pipeline, layout, bindings, blocksPerWorkgroup };
  }
}

/** A page's own device may have subgroups in a browser whose shaders cannot number them. */
function canUseSubgroups(device: GPUDevice): boolean {
  const gpu = builtInGpu();
  return device.features.has("subgroups") && (gpu ? numbersSubgroups(gpu) : true);
}

function weight({ args }: Binding, lengths: readonly number[]): number {
  return args.reduce((sum, k) => sum + lengths[k], 0);
}

/** Sharing a binding costs a copy, so the shortest vectors share. */
function assignBindings({ params }: Shader, lengths: readonly number[], limit: number): Binding[] {
  let bindings = params.flatMap(({ kind }, k): Binding[] =>
    isScalar(kind) ? [] : [{ args: [k], access: kind }],
  );
  while (bindings.length > limit) {
    const lightest = bindings.toSorted((a, b) => weight(a, lengths) - weight(b, lengths));
    const [second] = lightest.filter(
      (b, k) => lightest.findIndex((a) => a.access === b.access) < k,
    );
    const [first] = lightest.filter(({ access }) => access === second.access);
    const others = bindings.filter((b) => b !== first && b !== second);
    bindings = [...others, { ...first, args: [...first.args, ...second.args] }];
  }
  return bindings;
}

/** The shader's code with its resources declared. A vector that shares a binding is found by its offset. */
function bind({ code, params, workgroupSize }: Shader, bindings: readonly Binding[]): string {
  const fields = params.flatMap(({ name, kind }) =>
    FIELDS[isScalar(kind) ? kind : "int"].map((field) => name + field),
  );
  const places = new Map<string, string>();
  const arrays = bindings.map(({ args, access }, b) => {
    const names = args.map((k) => params[k].name);
    const array = names.length > 1 ? `shared${b}` : names[0];
    if (names.length > 1) for (const name of names) places.set(name, `${array}[params.${name} + `);
    const mode = access === "read" ? "read" : "read_write";
    const element = access === "atomic" ? "atomic<i32>" : params[args[0]].asVec4 ? "vec4i" : "i32";
    return `@group(0) @binding(${b + 2}) var<storage, ${mode}> ${array}: array<${element}>;`;
  });
  return [
    `const WORKGROUP_SIZE = ${workgroupSize};`,
    `struct Params { ${["blocks: i32", "two: i32", ...fields].join(", ")} }`,
    "struct Failure { count: atomic<i32>, report: array<i32, 4> }",
    "@group(0) @binding(0) var<uniform> params: Params;",
    "@group(0) @binding(1) var<storage, read_write> failure: Failure;",
    ...arrays,
    code.replace(/(\w+)\[/g, (text, name: string) => places.get(name) ?? text),
  ].join("\n");
}
