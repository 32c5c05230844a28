/**
 * Decides when a page is shown the windows. A picture is complete when the program asks for input, so
 * that is the moment; one that draws without asking is shown a few times a second.
 */
import { Desktop, type Frame } from "./desktop.ts";
import { Request } from "./requests.ts";

const [FRAME_MS, LONGEST_DELAY_MS] = [25, 120];
/** Of the time, so much more goes to the program's requests than to showing them. */
const WORK_PER_SHOWING = 3;

export class LiveDesktop {
  private readonly desktop = new Desktop();
  private timer?: ReturnType<typeof setTimeout>;
  private shownAt = 0;
  private rest = 0;

  constructor(private readonly show: (frames: readonly Frame[]) => void) {}

  apply(request: Request, data: Int32Array): void {
    this.desktop.apply(request, data);
    const isDue = performance.now() > this.shownAt + Math.max(FRAME_MS, this.rest);
    if (request === Request.Drag || request === Request.Wait || (request === Request.Poll && isDue))
      this.flush();
    else this.timer ??= setTimeout(() => this.flush(), Math.max(LONGEST_DELAY_MS, this.rest));
  }

  flush(): void {
    this.stop();
    const begun = performance.now();
    this.show(this.desktop.frames());
    this.shownAt = performance.now();
    this.rest = WORK_PER_SHOWING * (this.shownAt - begun);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
