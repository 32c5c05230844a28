/** The map of the compiler: for each target, every pass that it runs, in order. */
import type { ImpProgram } from "./backends/imp/ir.ts";
import { interleave } from "./backends/passes/interleave.ts";
import { outlineLoops } from "./backends/passes/outline-loops.ts";
import { prefetch } from "./backends/passes/prefetch.ts";
import { splitLoops } from "./backends/passes/split/split.ts";
import { vectorise } from "./backends/passes/vectorise/vectorise.ts";
import { widenAccesses } from "./backends/passes/widen-accesses.ts";
import { generate } from "./backends/skeletons/generate.ts";
import type { TargetName } from "./backends/targets.ts";
import { settleOperators } from "./flatten/operators.ts";
import { flatten } from "./flatten/translate/flatten.ts";
import { VCODE_RULES } from "./flatten/vcode/simplify.ts";
import { reduceGroups } from "./frontend/core/groups/reduce-groups.ts";
import { hoistInvariants } from "./frontend/core/hoist.ts";
import type { CoreUnit } from "./frontend/core/ir.ts";
import { unrollAndJam } from "./frontend/core/jam.ts";
import { CORE_RULES } from "./frontend/core/optimise.ts";
import { readThroughAppends } from "./frontend/core/read-through.ts";
import { sliceLargeNests } from "./frontend/core/slices.ts";
import { specialiseSmallCalls } from "./frontend/core/small-calls.ts";
import { splitLongs } from "./frontend/core/split-longs.ts";
import { unroll } from "./frontend/core/unroll.ts";
import type { TypedProgram } from "./frontend/script.ts";
import { specialise } from "./frontend/specialise/specialise.ts";
import { forEachStmt } from "./ir/traverse.ts";
import { tuningOf } from "./ir/tuning.ts";
import { forkCalls } from "./lambda-cu/cpu/fork.ts";
import { narrowVectors } from "./lambda-cu/cpu/narrow.ts";
import { stopEarly } from "./lambda-cu/cpu/stop-early.ts";
import { checkSizesFirst } from "./lambda-cu/fusion/equal-sizes.ts";
import { fuse } from "./lambda-cu/fusion/fuse.ts";
import { repeatCheapMaps } from "./lambda-cu/fusion/repeat.ts";
import { hoistLoads } from "./lambda-cu/gpu/hoist-loads.ts";
import { postponeScalars } from "./lambda-cu/gpu/postpone.ts";
import { keepResident } from "./lambda-cu/gpu/resident.ts";
import { chooseVersions } from "./lambda-cu/gpu/versions.ts";
import type { CuUnit } from "./lambda-cu/ir/ir.ts";
import { lower } from "./lambda-cu/lower.ts";
import { joinInPlace } from "./lambda-cu/memory/in-place.ts";
import { countReferences } from "./lambda-cu/memory/reference-counts.ts";
import { interchange } from "./lambda-cu/nests/interchange.ts";
import { simplifyKernels } from "./lambda-cu/simplify.ts";
import { onlyIf, pass, runPasses, type Options, type Pass } from "./pass-manager.ts";
import { withRanges } from "./simplifier/remove-checks.ts";
import { simplify } from "./simplifier/simplify.ts";

const [CORE, VCODE, CU, IMP] = [
  ["core", "core"],
  ["vcode", "vcode"],
  ["fused", "fused"],
  ["imp", "imp"],
] as const;
const fuses = ({ fusion }: Options): boolean => fusion !== "none";

const p = {
  // Checking does this work, a statement at a time, since `load` and the REPL run code before the end.
  monomorphise: pass("monomorphise", ["checked", "mono"], (program) => program.monomorphic),
  specialise: pass("specialise", ["mono", "core"], specialise),
  simplifyCore: pass("simplify core", CORE, (unit) => simplify(unit, CORE_RULES)),
  settleOperators: pass("settle operators", CORE, (unit, o) => settleOperators(unit, o.target)),
  reduceGroups: pass("reduce groups", CORE, (unit, o) => reduceGroups(unit, o.target)),
  hoist: pass("hoist", CORE, hoistInvariants),
  unroll: onlyIf((o) => o.serialise, pass("unroll", CORE, unroll)),
  smallCalls: pass("specialise small calls", CORE, specialiseSmallCalls),
  readThrough: pass("read through appends", CORE, readThroughAppends),
  jam: pass("unroll and jam", CORE, unrollAndJam),
  slice: pass("slice large nests", CORE, sliceLargeNests),
  removeChecks: pass("remove checks", CORE, (unit) => simplify(unit, withRanges(CORE_RULES))),

  splitLongs: onlyIf(
    (o) => !o.target.scalars.includes("i64"),
    pass("split longs", CORE, splitLongs),
  ),
  flatten: pass("flatten", ["core", "vcode"], (unit, o) =>
    flatten(unit, {
      ...o.target,
      tuning: tuningOf(o),
      ports: o.ports,
      decided: o.observer?.decided,
    }),
  ),
  simplifyVcode: pass("simplify VCODE", VCODE, (unit) => simplify(unit, VCODE_RULES)),
  removeSizeChecks: pass("remove checks of sizes", VCODE, (unit) =>
    simplify(unit, withRanges(VCODE_RULES)),
  ),

  lower: pass("lower", ["vcode", "lambda-cu"], lower),
  checkSizesFirst: pass("check sizes first", ["lambda-cu", "fused"], (unit, o) =>
    fuses(o) ? checkSizesFirst(unit) : unit,
  ),
  repeatMaps: onlyIf(fuses, pass("repeat cheap maps", CU, repeatCheapMaps)),
  fuse: pass("fuse", CU, (unit, o) => fuse(unit, o, o.observer?.scheduled)),
  simplifyKernels: pass("simplify kernels", CU, simplifyKernels),
  interchange: pass("interchange", CU, interchange),
  stopEarly: pass("stop early", CU, stopEarly),
  // Without shortcuts, one thread runs forks too, which lets tests reach them.
  fork: onlyIf((o) => o.target.threads || !o.shortcuts, pass("fork", CU, forkCalls)),
  joinInPlace: pass("join in place", CU, joinInPlace),
  narrow: pass("narrow vectors", CU, narrowVectors),
  chooseVersions: pass("choose versions", CU, (unit, o) => chooseVersions(unit, tuningOf(o))),
  hoistLoads: pass("hoist loads", CU, hoistLoads),
  keepResident: pass("keep scalars resident", CU, keepResident),
  postponeScalars: pass("postpone scalars", CU, postponeScalars),
  countReferences: pass("count references", CU, countReferences),

  generate: pass("generate", ["fused", "imp"], async (unit, o) =>
    generate(unit, o, await serialCodeIn(unit, o)),
  ),
  splitLoops: pass("split loops", IMP, splitLoops),
  prefetch: pass("prefetch", IMP, prefetch),
  vectorise: pass("vectorise", IMP, (program, o) => vectorise(program, o.target)),
  interleave: pass("interleave", IMP, interleave),
  widenAccesses: pass("widen accesses", IMP, widenAccesses),
  outlineLoops: pass("outline loops", IMP, outlineLoops),
};

// prettier-ignore
const FOR_GPUS = [
  p.monomorphise, p.specialise, p.simplifyCore, p.settleOperators, p.reduceGroups,
    p.hoist, p.removeChecks, p.slice, p.simplifyCore, p.splitLongs,
  p.flatten, p.simplifyVcode, p.removeSizeChecks,
  p.lower, p.checkSizesFirst, p.repeatMaps, p.simplifyKernels, p.fuse, p.simplifyKernels,
  p.chooseVersions, p.simplifyKernels, p.hoistLoads,
    p.keepResident, p.postponeScalars, p.simplifyKernels, p.countReferences,
  p.generate,
];

/** For a recursive function that a GPU's thread is to run, from the core that flattening was given. */
// prettier-ignore
const IN_A_THREAD = [
  p.simplifyCore, p.unroll, p.readThrough, p.removeChecks,
  p.flatten, p.simplifyVcode, p.removeSizeChecks,
  p.lower, p.checkSizesFirst, p.repeatMaps, p.simplifyKernels, p.fuse, p.simplifyKernels,
  p.joinInPlace, p.countReferences,
  p.generate,
];

// prettier-ignore
export const PIPELINES: Readonly<Record<TargetName, readonly Pass[]>> = {
  js: [
    p.monomorphise, p.specialise, p.simplifyCore, p.settleOperators, p.reduceGroups,
    p.hoist, p.unroll, p.smallCalls, p.readThrough, p.jam, p.removeChecks, p.splitLongs,
    p.flatten, p.simplifyVcode, p.removeSizeChecks,
    p.lower, p.checkSizesFirst, p.repeatMaps, p.simplifyKernels, p.fuse, p.simplifyKernels,
    p.interchange, p.stopEarly, p.simplifyKernels, p.fork, p.joinInPlace, p.countReferences,
    p.generate, p.splitLoops,
  ],
  c: [
    p.monomorphise, p.specialise, p.simplifyCore, p.settleOperators, p.reduceGroups,
    p.hoist, p.unroll, p.smallCalls, p.readThrough, p.jam, p.removeChecks,
    p.flatten, p.simplifyVcode, p.removeSizeChecks,
    p.lower, p.checkSizesFirst, p.repeatMaps, p.simplifyKernels, p.fuse, p.simplifyKernels,
    p.interchange, p.stopEarly, p.simplifyKernels, p.fork, p.joinInPlace, p.narrow, p.countReferences,
    p.generate, p.prefetch, p.splitLoops, p.vectorise, p.interleave, p.outlineLoops,
  ],
  mpi: [
    p.monomorphise, p.specialise, p.simplifyCore, p.settleOperators, p.reduceGroups,
    p.hoist, p.removeChecks,
    p.flatten, p.simplifyVcode, p.removeSizeChecks,
    p.lower, p.checkSizesFirst, p.repeatMaps, p.simplifyKernels, p.fuse, p.simplifyKernels,
    p.countReferences,
    p.generate, p.prefetch, p.splitLoops, p.vectorise, p.outlineLoops,
  ],
  wgsl: [...FOR_GPUS, p.widenAccesses],
  cuda: FOR_GPUS,
};

export function compileToImp(program: TypedProgram, options: Options): Promise<ImpProgram> {
  return runPasses(PIPELINES[options.target.name], { checked: program }, options);
}

async function serialCodeIn(
  { functions }: CuUnit,
  { target, validate }: Options,
): Promise<Map<CoreUnit, ImpProgram>> {
  const units = new Set<CoreUnit>();
  for (const { block } of functions)
    forEachStmt(block.body, ({ op }) => op.kind === "threads" && units.add(op.unit));
  const thread = { ...target, element: "anything", memory: "host" } as const;
  const options = {
    target: thread,
    fusion: "greedy",
    serialise: true,
    shortcuts: true,
    validate,
  } as const;
  const programs = new Map<CoreUnit, ImpProgram>();
  for (const core of units) programs.set(core, await runPasses(IN_A_THREAD, { core }, options));
  return programs;
}
