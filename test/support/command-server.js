// A process that carries out one command line after another, through the built `main`. It is the
// only part of the test support that knows how the command line is built. See command-client.js.
import { readFileSync } from "node:fs";
import { main } from "../../dist/cli.js";
import { rewriteShaders } from "../gpu/shader-modes.js";

process.on("message", async ({ args, cwd, env }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  await rewriteShaders(env.SHADER_MODE);
  const code = await main(args);
  // What this command has left unread is not for the next.
  readFileSync(0);
  process.send(code);
});

process.on("disconnect", () => process.exit());
