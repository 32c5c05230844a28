/** The windows of a program, kept up to date from its requests. */
import { isDrawing, PEN_LENGTH, Request } from "./requests.ts";
import { Scene } from "./scene.ts";

/** A window, as a page shows it. */
export interface Frame {
  readonly window: number;
  readonly title: string;
  readonly svg: string;
  /** While the program follows a drag: where it began, in the SVG's pixels, and the outline's width. */
  readonly drag?: { readonly x: number; readonly y: number; readonly width: number };
}

export class Desktop {
  private readonly open = new Map<number, Scene>();
  private readonly drags = new Map<number, Frame["drag"]>();
  /** How many have been opened, which is the number of the last. */
  opened = 0;
  /** It may have been closed. */
  last?: Scene;

  apply(request: Request, data: Int32Array): void {
    if (request === Request.Open) {
      this.last = new Scene(data);
      this.open.set(++this.opened, this.last);
      return;
    }
    const window = data[0];
    const scene = this.open.get(window);
    this.drags.clear();
    if (!scene) return;
    if (isDrawing(request)) scene.draw(request, data);
    else if (request === Request.Close) this.open.delete(window);
    else if (request === Request.Drag) {
      const [[x, y]] = scene.pointsIn(data.subarray(PEN_LENGTH, PEN_LENGTH + 2));
      this.drags.set(window, { x, y, width: Math.max(1, data[PEN_LENGTH - 1]) });
    }
  }

  get newestOpen(): Scene | undefined {
    return [...this.open.values()].at(-1);
  }

  /** With none open, the last stays in view. */
  frames(): Frame[] {
    const shown =
      this.open.size === 0 && this.last ? [[this.opened, this.last] as const] : [...this.open];
    return shown.map(([window, scene]) => ({
      window,
      title: scene.title,
      svg: scene.svg(),
      drag: this.drags.get(window),
    }));
  }
}
