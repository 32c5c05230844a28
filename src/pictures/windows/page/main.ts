/** The page that `run` serves. Pictures come as server-sent events, and actions are posted back in order. */
import type { Frame } from "../desktop.ts";
import { WindowsView } from "./view.ts";

const [main, status] = ["main", "p"].map((tag) => document.querySelector(tag) as HTMLElement);
const pictures = new EventSource("pictures");
let posted: Promise<unknown> = Promise.resolve();
let unshown: string | undefined;

const view = new WindowsView(main, (action) => {
  if (pictures.readyState === EventSource.CLOSED) return;
  const request = { method: "POST", body: JSON.stringify(action) };
  posted = posted.then(() => fetch("actions", request)).catch(() => undefined);
});

function show(): void {
  const frames = JSON.parse(unshown ?? "[]") as Frame[];
  unshown = undefined;
  view.show(frames);
  document.title = frames.at(0)?.title || "nessie-ts";
}

pictures.onmessage = ({ data }: MessageEvent<string>) => {
  if (unshown === undefined) requestAnimationFrame(show);
  unshown = data;
};

pictures.onerror = () => {
  pictures.close();
  status.textContent = "The program has ended.";
};
