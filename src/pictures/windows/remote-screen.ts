/** The program's side of windows that another thread shows: it sends drawings there, and queues the actions that come back. */
import type { Screen } from "../../../runtime/js/system.ts";
import { replyOf, type PageAction } from "./events.ts";
import { Request } from "./requests.ts";

/** For a program that never reads them. */
const MOST_QUEUED = 1000;

export class RemoteScreen implements Screen {
  /** Whether the last request waits for an action that has not come. */
  isStarved = false;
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
    const isInput = request >= Request.Poll && request <= Request.Drag;
    if (!isInput || request !== this.sent) this.send((this.sent = request), data.slice());
    this.isStarved = false;
    if (request === Request.Open) return (this.queues.set(++this.opened, []), [this.opened]);
    if (!isInput) return [];
    const queue = this.queues.get(data[0]) ?? [];
    for (let action; (action = queue.shift());)
      if ((action.kind === "release") === (request === Request.Drag)) return replyOf(action);
    this.isStarved = request !== Request.Poll;
    return [];
  }
}
