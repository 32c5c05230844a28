/** The worker's entry point. */
import type { Reply, Request } from "../protocol.ts";
import { problemOf } from "./problems.ts";
import { run } from "./run.ts";
import { serveEditor } from "./services.ts";
import { view } from "./views.ts";

function reply(message: Reply): void {
  postMessage(message);
}

onmessage = async ({ data: { kind, session } }: MessageEvent<Request>) => {
  try {
    reply(
      await (kind === "view"
        ? view(session)
        : run(session, (text) => reply({ kind: "output", text }))),
    );
  } catch (error) {
    reply(problemOf(error, session.program));
  }
};

if (self.name === "services") serveEditor();
