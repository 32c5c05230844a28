// node visit.mjs COMMAND... starts a server, fetches its page, and presses Ctrl+C. PORT is a free port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

const probe = createServer().listen(0, "127.0.0.1");
await once(probe, "listening");
const port = String(probe.address().port);
await once(probe.close(), "close");

const [command, ...args] = process.argv.slice(2).map((word) => (word === "PORT" ? port : word));
const server = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
try {
  const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, "data"));
  if (args.includes(port)) console.log(url.replace(port, "PORT"));
  const page = await fetch(url);
  console.log(page.status, "with the program:", (await page.text()).includes("Its output shows the width"));
} finally {
  server.kill("SIGINT");
}
