/** The command line. */
import { Command, CommanderError, Option } from "commander";
import * as processes from "node:child_process";
import * as fs from "node:fs";
import { version } from "../../package.json";
import { ProcessIo } from "../../runtime/node/io.ts";
import { TARGETS } from "../backends/targets.ts";
import { describeDefinitions } from "../frontend/program.ts";
import { MAX_INT, MIN_INT } from "../ir/scalar-types.ts";
import { loadBundle } from "./bundles.ts";
import { collectEntry } from "./commands/compile-library.ts";
import { compile, type CompileFlags } from "./commands/compile.ts";
import { doctor, type DoctorFlags } from "./commands/doctor.ts";
import { addExploreCommand } from "./commands/explore.ts";
import { format, type FormatFlags } from "./commands/format.ts";
import { run, type RunFlags } from "./commands/run.ts";
import { tune, type TuneFlags } from "./commands/tune.ts";
import { EXIT, explain } from "./errors.ts";
import { BACKENDS } from "./execution/backends.ts";
import { parseSize } from "./options/compiler.ts";
import { withArgumentOptions, withDataOptions } from "./options/data.ts";
import { withInspectOptions } from "./options/inspect.ts";
import { integerIn } from "./options/integers.ts";
import { withMpiOptions } from "./options/mpi.ts";
import { withProfileOptions } from "./options/profile.ts";
import { readTuning } from "./options/tuning.ts";
import { replCommand } from "./repl/command.ts";
import { readProgram } from "./sources.ts";

const MOST_THREADS = 1024;

function compilingCommand(cli: Command, name: string, description: string): Command {
  return cli
    .command(name)
    .description(description)
    .argument("<file>", "a NESL program, or - for standard input")
    .addOption(
      new Option("--float <bits>", "the width of floats (default: 64, but 32 on WebGPU)").choices([
        "32",
        "64",
      ]),
    )
    .option("--fast-math", "let the target fuse and reorder float arithmetic, and assume it finite")
    .addOption(
      new Option("--fusion <schedule>", "how kernels are chosen for fusion")
        .choices(["ilp", "greedy", "none"])
        .default("ilp"),
    )
    .option("--memory-limit <size>", "the most memory to take on a GPU, such as 512M", parseSize)
    .option("--tuning <file>", "a GPU's thresholds, as written by tune", readTuning)
    .option("--no-serialise", "flatten every apply-to-each")
    .option("--no-shortcuts", "send sequences of every size through the parallel kernels");
}

function commandLine(io: ProcessIo): Command {
  const show = (text: string): void => io.write(Buffer.from(text));
  const cli = new Command("nessie-ts")
    .description("A compiler for NESL, the nested data-parallel language")
    .version(version)
    .configureOutput({ writeOut: show })
    .exitOverride();

  withMpiOptions(
    withProfileOptions(
      withDataOptions(
        compilingCommand(
          cli,
          "run",
          "run a program, and print the value of each top-level expression",
        ),
      ),
    ),
  )
    .addOption(
      new Option("--backend <name>", "where to run")
        .choices(["auto", ...Object.keys(BACKENDS)])
        .default("auto"),
    )
    .option(
      "--threads <n>",
      "threads for the cpu back end (default: all)",
      integerIn(1, MOST_THREADS),
    )
    .option("--adapter <name>", "part of the name of the WebGPU adapter to use; doctor lists them")
    .option("--seed <n>", "the seed of rand", integerIn(MIN_INT, MAX_INT), 0)
    .option("--stats", "print times and counts on standard error")
    .option("--stats-json <file>", "write them as JSON")
    .action((file: string, flags: RunFlags) => run(file, flags, io));

  withInspectOptions(
    compilingCommand(
      cli,
      "compile",
      "write a self-contained program, or show the compiler's stages",
    ),
  )
    .addOption(
      new Option("--target <language>", "what to write")
        .choices([...Object.keys(TARGETS), "python"])
        .default("cuda"),
    )
    .option("-o, --output <path>", "where to write it; - is standard output")
    .option("--entry <name[:type]>", "write a library with this function; repeatable", collectEntry)
    .action((file: string, flags: CompileFlags) => compile(file, flags, show));

  withArgumentOptions(
    compilingCommand(cli, "tune", "find the thresholds that suit a program on this GPU"),
  )
    .addOption(
      new Option("--backend <name>", "where to run").choices(["webgpu", "cuda"]).default("webgpu"),
    )
    .option("--adapter <name>", "part of the name of the WebGPU adapter to use")
    .option("-o, --output <file>", "where to write them (default: NAME.tuning.json)")
    .action((file: string, flags: TuneFlags) => tune(file, flags, show));

  cli
    .command("check")
    .description("print the type of every definition, or the errors")
    .argument("<file>", "a NESL program, or - for standard input")
    .action((file: string) => show(describeDefinitions(readProgram(file))));

  cli
    .command("format")
    .description("lay programs out in the standard style")
    .argument("<files...>", "NESL files or folders of them, or - for standard input and output")
    .option("--check", "change nothing, and fail if a file is not formatted")
    .action((files: string[], flags: FormatFlags) =>
      format(files, flags, (bytes) => io.write(bytes)),
    );

  cli
    .command("lsp")
    .description("serve an editor, by the Language Server Protocol")
    .option("--stdio", "talk on standard input and output, as it does anyway")
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    // The server ends the process itself.
    .action(() => new Promise(() => loadBundle("./server.cjs")));

  addExploreCommand(cli, show);

  replCommand(cli, io, integerIn(MIN_INT, MAX_INT));

  cli
    .command("doctor")
    .description("say which back ends work here, and how to get the others")
    .option("--verify", "run a set of kernels, and compare their results with those of js")
    .addOption(
      new Option(
        "--backend <name>",
        "what to verify (default: cpu and the GPUs that are ready)",
      ).choices(Object.keys(BACKENDS)),
    )
    .option("--adapter <name>", "part of the name of the WebGPU adapter to verify")
    .action((flags: DoctorFlags) => doctor(flags, show));
  return cli;
}

/** Carries out a command on this process's standard streams, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const io = new ProcessIo(fs, processes);
  try {
    await commandLine(io)
      .parseAsync(args, { from: "user" })
      .finally(() => io.flush());
    return EXIT.success;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.usage;
    const { text, code } = explain(error);
    await new Promise((written) => process.stderr.write(text, written));
    return code;
  }
}
