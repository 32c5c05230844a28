// Runs command lines without starting Node for each: a test file's commands all go to one process,
// whose compiler stays warm. That is not the test's own process, so that a command has real standard
// descriptors to pass to its children, and so that an endless loop or a crash fails only its test.
import { fork } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import deno from "deno/install_api.cjs";
import { onTestFinished } from "vitest";

/** The executable itself: the script that stands for it would not pass a channel on. */
export const DENO = deno.runInstall();
export const DENO_ARGS = ["run", "--allow-all", "--no-lock"];
process.env.DENO_NO_UPDATE_CHECK = "1";

/** Commands that overlap get a server each. `RUNTIME` in a command's environment chooses the kind. */
const RUNTIMES = {
  node: { idle: [], execArgv: [] },
  deno: { idle: [], execPath: DENO, execArgv: DENO_ARGS },
};

/** A file with no name, to which one descriptor appends and from which the other reads on. */
function openChannel() {
  const folder = fs.mkdtempSync(join(tmpdir(), "nessie-test-"));
  const path = join(folder, "channel");
  const ends = { writer: fs.openSync(path, "a"), reader: fs.openSync(path, "r") };
  fs.rmSync(folder, { recursive: true });
  return ends;
}

function startServer(runtime) {
  const [stdin, stdout, stderr] = [openChannel(), openChannel(), openChannel()];
  const child = fork(new URL("command-server.js", import.meta.url), {
    ...runtime,
    stdio: [stdin.reader, stdout.writer, stderr.writer, "ipc"],
  });
  return { child, stdin, stdout, stderr };
}

/** Gives the exit code (or the signal) and both outputs. `env` is the whole environment. */
export async function sendCommand(args, { input, env, cwd }) {
  const { idle, ...runtime } = RUNTIMES[env.RUNTIME ?? "node"];
  const server = idle.pop() ?? startServer(runtime);
  const { child, stdin, stdout, stderr } = server;
  let isBusy = true;
  onTestFinished(() => void (isBusy && child.kill()));
  fs.writeFileSync(stdin.writer, input);
  const code = await new Promise((resolve, reject) => {
    child.on("message", resolve).on("error", reject);
    child.on("exit", (code, signal) => resolve(code ?? signal)).send({ args, cwd, env });
  });
  isBusy = false;
  for (const event of ["message", "error", "exit"]) child.removeAllListeners(event);
  if (child.exitCode === null && child.signalCode === null) idle.push(server);
  const unread = ({ reader }) => fs.readFileSync(reader, "utf8");
  return { code, stdout: unread(stdout), stderr: unread(stderr) };
}
