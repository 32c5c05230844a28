/** The worker's entry point. */
import type { Feedback, Reply, Request } from "../protocol.ts";
import { problemOf } from "./problems.ts";
import { run } from "./run.ts";
import { PageScreen } from "./screen.ts";
import { serveEditor } from "./services.ts";
import { view } from "./views.ts";

function reply(message: Reply): void {
  postMessage(message);
}

let screen: PageScreen | undefined;

onmessage = async ({ data }: MessageEvent<Request | Feedback>) => {
  if (!("session" in data)) return screen?.receive(data);
  const { kind, session } = data;
  try {
    reply(
      await (kind === "view"
        ? view(session)
        : run(
            session,
            (text) => reply({ kind: "output", text }),
            (screen = new PageScreen(reply)),
          )),
    );
  } catch (error) {
    reply(problemOf(error, session.program));
  }
};

if (self.name === "services") serveEditor();
