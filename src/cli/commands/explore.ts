/** `nessie-ts explore`. The explorer is one page, so the server has one answer and maps no URL to a file. */
import type { Command } from "commander";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { join } from "node:path";
import { LARGEST_PROGRAM, sizeOf, TOO_LARGE, type Program } from "../../explorer/session.ts";
import { reasonOf, Unavailable } from "../../node/errors.ts";
import { HOST, respond, serveLocally } from "../../node/local-server.ts";
import { neslPath } from "../../node/source-files.ts";
import type { SourceFile } from "../../source/span.ts";
import { UsageError } from "../errors.ts";
import { checkNotSource, writeAtomically } from "../files.ts";
import { integerIn } from "../options/integers.ts";
import { readProgram } from "../sources.ts";

const OPENED = /(?<=<script id="opened" type="application\/json">)\s*null\s*/;

export function addExploreCommand(cli: Command, show: (text: string) => void): void {
  cli
    .command("explore")
    .description("serve a page that shows each stage of the compiler, and runs programs")
    .argument("[file]", "a NESL program to open, or - for standard input")
    .option("--port <n>", `the port on ${HOST} (default: any free one)`, integerIn(0, 65535))
    .option("-o, --output <path>", "write the page to this .html file or folder, and serve nothing")
    .action(async (file: string | undefined, flags: { port?: number; output?: string }) => {
      const page = pageWith(file);
      if (flags.output === undefined)
        await serve(file === "-" ? () => page : () => pageWith(file), flags.port ?? 0);
      else if (flags.output === "-") show(page);
      else write(page, flags.output, file);
    });
}

function pageWith(file: string | undefined): string {
  const page = readFileSync(require.resolve("./explorer.html"), "utf8");
  if (file === undefined) return page;
  const json = JSON.stringify(readWithLoads(file)).replaceAll("<", "\\u003c");
  return page.replace(OPENED, () => json);
}

function readWithLoads(path: string): Program {
  const files: SourceFile[] = [];
  // In the page, `nesl_path` is empty.
  const pathsOf = (name: string): string[] =>
    name.startsWith(neslPath()) ? [name, name.slice(neslPath().length)] : [name];
  const program = (): Program => ({
    ...files[0],
    loads: Object.fromEntries(
      files.slice(1).flatMap(({ name, text }) => pathsOf(name).map((at) => [at, text])),
    ),
  });
  try {
    readProgram(path, (file) => {
      files.push(file);
      if (sizeOf(program()) > LARGEST_PROGRAM) throw new UsageError(`${file.name}: ${TOO_LARGE}`);
    });
  } catch (error) {
    // Any other fault is for the page to show.
    const cause = error instanceof Error && (error.cause ?? error);
    if (files.length === 0 || cause instanceof UsageError || cause instanceof Unavailable)
      throw error;
  }
  return program();
}

function write(page: string, output: string, source: string | undefined): void {
  const path = /\.html?$/i.test(output) ? output : join(output, "index.html");
  if (source !== undefined) checkNotSource(path, source);
  try {
    if (path !== output) mkdirSync(output, { recursive: true });
  } catch (error) {
    throw new UsageError(`cannot make the folder ${output}: ${reasonOf(error)}`);
  }
  writeAtomically(path, page);
}

async function serve(page: () => string, port: number): Promise<void> {
  const url = await serveLocally(port, (request, response) =>
    respond(response.setHeader("allow", "GET, HEAD"), ...answer(request, page)),
  );
  process.stdout.write(`The explorer is at ${url} (Ctrl+C stops it)\n`);
  await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
}

function answer(
  { method, url = "" }: IncomingMessage,
  page: () => string,
): [status: number, body: string] {
  if (method !== "GET" && method !== "HEAD") return [405, "The explorer can only be read.\n"];
  if (!/^\/(index\.html)?(\?|$)/.test(url)) return [404, "The explorer is at /.\n"];
  try {
    return [200, page()];
  } catch (error) {
    return [500, `nessie-ts: error: ${reasonOf(error)}\n`];
  }
}
