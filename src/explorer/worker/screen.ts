/**
 * The worker's side of a program's windows, which the page draws. A worker gets messages only between
 * tasks, and a page on a disk has no shared memory, so the program pauses instead of blocking.
 */
import type { Screen } from "../../../runtime/js/system.ts";
import { RemoteScreen } from "../../pictures/windows/remote-screen.ts";
import { Request } from "../../pictures/windows/requests.ts";
import type { Drawn, Feedback } from "../protocol.ts";

/** After so many messages the program waits for the page, which could otherwise fall ever further behind. */
const MOST_UNCONFIRMED = 100;

export class PageScreen implements Screen {
  private unsent: Drawn["requests"][number][] = [];
  private readonly remote = new RemoteScreen((request, data) => this.unsent.push([request, data]));
  private unconfirmed = 0;
  private hasPolled = false;
  private wake?: { readonly on: Feedback["kind"]; readonly resolve: () => void };

  constructor(private readonly post: (message: Drawn) => void) {}

  serve(request: Request, data: Int32Array): readonly number[] {
    this.hasPolled ||= request === Request.Poll;
    return this.remote.serve(request, data);
  }

  pause(): Promise<void> | undefined {
    const { isWaiting } = this.remote;
    const wantsReceipt = !isWaiting && (this.hasPolled || ++this.unconfirmed > MOST_UNCONFIRMED);
    if (this.unsent.length > 0 || wantsReceipt)
      this.post({ kind: "drawn", requests: this.unsent, wantsReceipt });
    [this.unsent, this.hasPolled, this.remote.isWaiting] = [[], false, false];
    if (!isWaiting && !wantsReceipt) return undefined;
    this.unconfirmed = 0;
    return new Promise(
      (resolve) => (this.wake = { on: isWaiting ? "action" : "receipt", resolve }),
    );
  }

  receive(feedback: Feedback): void {
    if (feedback.kind === "action") this.remote.deliver(feedback.action);
    if (feedback.kind === this.wake?.on) this.wake.resolve();
  }
}
