/**
 * The thread that serves a program's windows, since the program's own never gets to its event loop.
 * It is bundled by itself, as `dist/window-server.cjs`.
 *
 *   GET /            the page
 *   GET /pictures    the windows, now and whenever they change
 *   POST /actions    a click or a key
 */
import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { workerData } from "node:worker_threads";
import { reasonOf } from "../../node/errors.ts";
import { respond, serveLocally } from "../../node/local-server.ts";
import { isPageAction } from "../../pictures/windows/events.ts";
import { LiveDesktop } from "../../pictures/windows/live-desktop.ts";
import { Counter, weightOf, type FromServer, type Link, type ToServer } from "./link.ts";

/** The build fills these in. */
declare const PAGE_SCRIPT: string, PAGE_STYLE: string;

const digest = createHash("sha256").update(PAGE_SCRIPT).digest("base64");
const POLICY = `default-src 'none'; script-src 'sha256-${digest}'; style-src 'unsafe-inline'; connect-src 'self'; img-src data:; base-uri 'none'`;
const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>nessie-ts</title><link rel="icon" href="data:,"><style>${PAGE_STYLE}</style>
<main></main><p role="status"></p><script>${PAGE_SCRIPT}</script></html>`;
const LONGEST_ACTION = 1000;

const { port, channel, counters } = workerData as Link;
/** Each open page, and the last picture that it was sent. */
const watchers = new Map<ServerResponse, string>();
let latest = "[]";

const desktop = new LiveDesktop((frames) => {
  latest = JSON.stringify(frames);
  for (const watcher of watchers.keys()) update(watcher);
});

/** A page that is slow misses pictures, but gets the last. */
function update(watcher: ServerResponse): void {
  if (watcher.writableNeedDrain || watcher.writableEnded || watchers.get(watcher) === latest)
    return;
  watchers.set(watcher, latest);
  watcher.write(`data: ${latest}\n\n`);
}

function tell(message: FromServer): void {
  channel.postMessage(message);
  Atomics.add(counters, Counter.Messages, 1);
  Atomics.notify(counters, Counter.Messages);
}

function answer(request: IncomingMessage, response: ServerResponse): void {
  switch (`${request.method} ${request.url?.split("?")[0]}`) {
    case "GET /":
    case "HEAD /":
      return respond(response.setHeader("content-security-policy", POLICY), 200, PAGE);
    case "GET /pictures":
      response.writeHead(200, { "content-type": "text/event-stream" });
      response.on("drain", () => update(response)).on("close", () => watchers.delete(response));
      return update(response);
    case "POST /actions":
      return void actionIn(request).then((action) => {
        if (!isPageAction(action)) return respond(response, 400, "That is no click or key.\n");
        respond(response, 204);
        tell({ action });
      });
    default:
      return respond(response, 404, "The windows are at /.\n");
  }
}

async function actionIn(request: IncomingMessage): Promise<unknown> {
  let body = "";
  try {
    for await (const chunk of request) if (body.length <= LONGEST_ACTION) body += chunk;
    return body.length <= LONGEST_ACTION ? JSON.parse(body) : undefined;
  } catch {
    return undefined;
  }
}

async function finish(): Promise<void> {
  desktop.flush();
  const endings = [...watchers.keys()].map(
    (watcher) => new Promise<void>((ended) => watcher.end(`data: ${latest}\n\n`, ended)),
  );
  await Promise.all(endings);
  tell({ hasEnded: true });
}

channel.on("message", (message: ToServer) => {
  if (message === "end") return void finish();
  desktop.apply(message.request, message.data);
  Atomics.sub(counters, Counter.Backlog, weightOf(message.data));
  Atomics.notify(counters, Counter.Backlog);
});

serveLocally(port, answer).then(
  (url) => tell({ url }),
  (error: unknown) => tell({ failure: reasonOf(error) }),
);
