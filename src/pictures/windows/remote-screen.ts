/** The program's side of windows that another thread shows: it sends drawings there, and queues the actions that come back. */
import type { Screen } from "../../../runtime/js/system.ts";
import { replyOf, type PageAction } from "./events.ts";
import { isInput, Request } from "./requests.ts";

/** For a program that never reads them. */
const MOST_QUEUED = 1000;

export class RemoteScreen implements Screen {
  /** Whether the last request waits for an action that has not come. */
  isWaiting = false;
  private readonly queues = new Map<number, PageAction[]>();
  private opened = 0;
  /** The last request sent. One for input tells the other side something only once in a row. */
  private sent?: Request;

  constructor(private readonly send: (request: Request, data: Int32Array) => void) {}

  deliver(action: PageAction): void {
    const queue = this.queues.get(action.window);
    if (queue && queue.length < MOST_QUEUED) queue.push(action);
  }

  serve(request: Request, data: Int32Array): readonly number[] {
    if (!isInput(request) || request !== this.sent) this.send(request, data.slice());
    this.sent = request;
    this.isWaiting = false;
    if (request === Request.Open) {
      this.queues.set(++this.opened, []);
      return [this.opened];
    }
    if (!isInput(request)) return [];
    const queue = this.queues.get(data[0]) ?? [];
    for (let action; (action = queue.shift());)
      if ((action.kind === "release") === (request === Request.Drag)) return replyOf(action);
    this.isWaiting = request !== Request.Poll;
    return [];
  }
}
