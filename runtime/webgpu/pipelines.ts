/**
 * Completes shaders for the device at hand, and compiles them in the background. When a program first needs
 * one, those that follow it are begun as well.
 */
import {
  assignBindings,
  bind,
  type Binding,
  piecesOf,
  type Shader,
  type Sizes,
  wordsOf,
} from "./bindings.ts";
import { builtInGpu, isSoftware, numbersSubgroups } from "./device.ts";
import subgroupTeam from "./subgroup-team.wgsl?raw";
import workgroupTeam from "./workgroup-team.wgsl?raw";

/** What shaders with the same text share. */
export interface Compiled {
  readonly layout: GPUBindGroupLayout;
  /** Settles once there is a `pipeline`, or a `refusal`. */
  readonly ready: Promise<unknown>;
  pipeline?: GPUComputePipeline;
  refusal?: GPUPipelineError;
}

export interface Pipeline {
  readonly compiled: Compiled;
  readonly bindings: readonly Binding[];
  /** At least this many, where subgroups vary in size. */
  readonly blocksPerWorkgroup: number;
}

/** The message number with which a shader reports that the driver has stopped its loops. */
export const LOOPS_CUT_SHORT = -1;

const COMPUTE_STAGE = 4;
/** Copying this many elements at a launch is not worth another pipeline. */
const NEGLIGIBLE = 1 << 16;
/** Nor is copying so many times the least possible. */
const TOLERATED = 1.5;
/** About as many as a desktop has cores. A software adapter needs those for its kernels, and compiles none ahead. */
const AHEAD = 8;

/** By device and text, so that programs on one device share them too. */
const COMPILED = new WeakMap<GPUDevice, Map<string, Compiled>>();

export class Pipelines {
  private readonly variants = new Map<Shader, Pipeline[]>();
  private readonly byText: Map<string, Compiled>;
  private readonly limits: Omit<Sizes, "lengths">;

  /** `order` has the shaders of the program, each mostly needed soon after the one before. */
  constructor(
    private readonly device: GPUDevice,
    pieceWords: number,
    private readonly order: readonly Shader[],
  ) {
    this.byText = COMPILED.get(device) ?? new Map<string, Compiled>();
    COMPILED.set(device, this.byText);
    this.limits = { pieceWords, buffers: device.limits.maxStorageBuffersPerShaderStage - 1 };
  }

  /** `lengths` has an entry for every argument, in words. */
  for(shader: Shader, lengths: readonly number[]): Pipeline {
    const isFirst = !this.variants.has(shader);
    const pipeline = this.variant(shader, { ...this.limits, lengths });
    if (isFirst || !pipeline.compiled.pipeline) this.beginAfter(shader);
    return pipeline;
  }

  /** Dawn may crash if the process ends while it compiles. */
  async finish(): Promise<void> {
    for (const { ready } of this.byText.values()) await ready;
  }

  private beginAfter(shader: Shader): void {
    if (isSoftware(this.device.adapterInfo)) return;
    const next = this.order.indexOf(shader) + 1;
    for (const later of this.order.slice(next, next + AHEAD))
      if (!this.variants.has(later)) this.variant(later, { ...this.limits, lengths: [] });
  }

  private variant(shader: Shader, sizes: Sizes): Pipeline {
    const variants = this.variants.get(shader) ?? [];
    const fitting = variants.filter(({ bindings }) =>
      bindings.every((one) => one.pieces === piecesOf(one, sizes)),
    );
    const copied = (bindings: readonly Binding[]): number =>
      bindings.reduce((sum, one) => sum + (one.args.length > 1 ? wordsOf(one, sizes) : 0), 0);
    const cheap = fitting.find(({ bindings }) => copied(bindings) <= NEGLIGIBLE);
    if (cheap) return cheap;
    const best = assignBindings(shader, sizes);
    const fair = fitting.find(({ bindings }) => copied(bindings) <= TOLERATED * copied(best));
    if (fair) return fair;
    const pipeline = this.create(shader, best);
    this.variants.set(shader, [...variants, pipeline]);
    return pipeline;
  }

  private create(shader: Shader, bindings: readonly Binding[]): Pipeline {
    const { device } = this;
    const inSubgroups = shader.team === "subgroup" && canUseSubgroups(device);
    const code = [
      inSubgroups ? subgroupTeam : workgroupTeam,
      bind(shader, bindings, this.limits.pieceWords),
    ].join("\n");
    const text = code.replace(/\/\/.*/g, "");
    const compiled = this.byText.get(text) ?? this.compile(code, bindings);
    this.byText.set(text, compiled);
    const { workgroupSize } = shader;
    const teamSize = (inSubgroups && device.adapterInfo.subgroupMaxSize) || workgroupSize;
    const blocksPerWorkgroup = workgroupSize * (shader.team === "thread" ? 4 : 1 / teamSize);
    return { compiled, bindings, blocksPerWorkgroup };
  }

  private compile(code: string, bindings: readonly Binding[]): Compiled {
    const { device } = this;
    const types = bindings.flatMap(({ access, pieces }) =>
      Array<GPUBufferBindingType>(pieces).fill(access === "read" ? "read-only-storage" : "storage"),
    );
    const layout = device.createBindGroupLayout({
      entries: (["uniform", "storage", ...types] as const).map((type, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type, hasDynamicOffset: type === "uniform" },
      })),
    });
    // Dawn prints warnings on standard output, and a thunk that always fails would cause one.
    const quiet = code.replace(/^(?=@compute)/m, "diagnostic(off, chromium.unreachable_code);\n");
    const made = device.createComputePipelineAsync({
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ code: quiet }), entryPoint: "main" },
    });
    const ready = made.then(
      (pipeline) => (compiled.pipeline = pipeline),
      (refusal: GPUPipelineError) => (compiled.refusal = refusal),
    );
    const compiled: Compiled = { layout, ready };
    return compiled;
  }
}

/** A page's own device may have subgroups in a browser whose shaders cannot number them. */
function canUseSubgroups(device: GPUDevice): boolean {
  const gpu = builtInGpu();
  return device.features.has("subgroups") && (gpu ? numbersSubgroups(gpu) : true);
}
