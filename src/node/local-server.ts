/** A web server for this machine's own browser. Other sites can neither read from it nor post to it. */
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { Unavailable } from "./errors.ts";

export const HOST = "127.0.0.1";

const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "cross-origin-resource-policy": "same-origin",
  // These two give a page a fine clock, for the explorer's profile.
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

/** Gives the address. The port 0 is any free one. */
export async function serveLocally(
  port: number,
  answer: (request: IncomingMessage, response: ServerResponse) => void,
): Promise<string> {
  // Loading this would slow the start of every other command.
  const { createServer } = await import("node:http");
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    if (isOwn(request)) answer(request, response);
    else
      respond(
        response,
        403,
        `This server answers only to its own page, at ${HOST} or localhost.\n`,
      );
  });
  await once(server.listen(port, HOST), "listening").catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === "EADDRINUSE" ? "it is in use" : error.message;
    throw new Unavailable(`cannot listen on port ${port}: ${reason}; choose another with --port`);
  });
  return `http://${HOST}:${(server.address() as AddressInfo).port}/`;
}

/** The body of a success is a page, and any other is plain text. */
export function respond(response: ServerResponse, status: number, body = ""): void {
  const type = `text/${status === 200 ? "html" : "plain"}; charset=utf-8`;
  response.writeHead(status, { "content-type": type }).end(body);
}

/** Another site can point its own name at this address, but cannot send ours. A tunnel may change the port. */
function isOwn({ headers: { host = "", origin } }: IncomingMessage): boolean {
  return (
    /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host) &&
    (origin === undefined || origin === `http://${host.toLowerCase()}`)
  );
}
