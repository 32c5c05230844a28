// The command line for long runs of both fuzzers: see `node test/fuzz/fuzz.js --help`.
import { InvalidArgumentError, Option, program } from "commander";
import { mkdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TESTABLE } from "./backends.js";
import { campaign, reproduction } from "./campaign.js";
import { lostFailures } from "./failing.js";
import { fuzzFrontEnd } from "./front-end.js";
import { KINDS } from "./generator/programs.js";

const atLeast = (least) => (text) => {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new InvalidArgumentError(`Expected an integer of at least ${least}.`);
};

const options = program
  .description("compare back ends with interp on random programs, or fuzz the front end")
  .addOption(new Option("--backend <names...>", "what to test").choices(TESTABLE).default(TESTABLE))
  .option("--programs <n>", "programs for each back end", atLeast(1), 500)
  .option("--batch <n>", "programs to a file", atLeast(1), 50)
  .addOption(
    new Option("--kind <name>", "which programs").choices(Object.keys(KINDS)).default("any"),
  )
  .option("--shrink <seconds>", "time to spend shrinking each failure", atLeast(0), 60)
  .option("--mutants <n>", "instead, give the front end this many mutated programs", atLeast(1))
  .option("--failing <n>", "instead, run this many programs that must fail", atLeast(1))
  .option("--seed <n>", "the seed", atLeast(0), Date.now() % 1_000_000)
  .option("--out <folder>", "where failures are written", join(tmpdir(), "nessie-fuzz-failures"))
  .parse()
  .opts();
const { seed, out } = options;

function save(name, text) {
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, name), text);
  return join(out, name);
}

async function compareBackends() {
  const { backend: backends, programs: count, batch: batchSize, shrink: shrinkSeconds } = options;
  const failures = Object.fromEntries(backends.map((backend) => [backend, 0]));
  const onBatch = (done) => console.error(`${done} of ${count}`);
  for await (const failure of campaign({
    kind: options.kind,
    backends,
    count,
    batchSize,
    seed,
    shrinkSeconds,
    onBatch,
  })) {
    const { backend } = failure.setting;
    const name = `${backend}-${seed}-${++failures[backend]}`;
    if (failure.expected) save(`${name}.out`, `${failure.expected.join("\n")}\n`);
    console.log(`${failure.kind}: ${save(`${name}.nesl`, reproduction(failure))}`);
  }
  for (const backend of backends)
    console.log(`${backend}: ${count} programs, ${failures[backend]} failures`);
  return Object.values(failures).every((failed) => failed === 0);
}

async function mutate() {
  const { verdicts, failure } = await fuzzFrontEnd({ count: options.mutants, seed });
  if (failure) console.log(`${failure.error}: ${save(`mutant-${seed}.nesl`, failure.text)}`);
  for (const [verdict, count] of Object.entries(verdicts)) console.log(`${verdict}: ${count}`);
  return !failure;
}

async function expectFailures() {
  let lost = 0;
  for (const backend of options.backend.filter((name) => ["js", "cpu", "webgpu"].includes(name)))
    for await (const text of lostFailures({ backend, count: options.failing, seed }))
      console.log(`${++lost} on ${backend}: ${text}`);
  console.log(`${options.failing} programs, ${lost} lost failures`);
  return lost === 0;
}

console.log(`seed ${seed}`);
process.exitCode = (await (
  options.mutants ? mutate : options.failing ? expectFailures : compareBackends
)())
  ? 0
  : 1;
