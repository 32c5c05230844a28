/** A screen that nobody watches. Its events come from a file, and the run ends when they do. */
import type { Screen } from "../../../runtime/js/system.ts";
import { Desktop } from "./desktop.ts";
import { refuse, type Line } from "./event-file.ts";
import { replyOf, type Action } from "./events.ts";
import { isInput, partsIn, Request, STAYED, type Part } from "./requests.ts";

/** A program that has polled this often since the last event is taken to be waiting for another. */
export const MOST_EMPTY_POLLS = 2000;

/** The program waits for an event, and none is left. */
export class EventsEnded extends Error {
  constructor(readonly wasPolling: boolean) {
    super();
  }
}

export class ScriptedScreen implements Screen {
  readonly desktop = new Desktop();
  private next = 0;
  private emptyPolls = 0;

  constructor(private readonly lines: readonly Line[]) {}

  serve(request: Request, data: Int32Array): readonly number[] {
    this.desktop.apply(request, data);
    if (request === Request.Open) return [this.desktop.opened];
    if (!isInput(request)) return [];
    for (; this.next < this.lines.length; this.advance()) {
      const line = this.lines[this.next];
      if (line.kind === "idle") {
        if (request === Request.Poll && this.emptyPolls++ < line.polls) return [];
      } else if ((line.kind === "release") === (request === Request.Drag)) {
        this.advance();
        return replyOf(line, line.part && indexOf(line.part, partsIn(request, data)));
      } else if (request === Request.Drag) return STAYED;
    }
    if (request === Request.Poll && this.emptyPolls++ < MOST_EMPTY_POLLS) return [];
    throw new EventsEnded(request === Request.Poll);
  }

  private advance(): void {
    this.next++;
    this.emptyPolls = 0;
  }
}

/** With no name, the newest box, or else the first part. A position past the last is no part. */
function indexOf(
  { among, name }: NonNullable<Extract<Line, Action>["part"]>,
  parts: readonly Part[],
): number {
  if (!name)
    return Math.max(
      0,
      parts.findIndex(({ isButton }) => !isButton),
    );
  const fitting = parts.filter(({ isButton }) => among !== (isButton ? "box" : "button"));
  const loose = (text: string): string => text.trim().replace(/\s+/g, " ").toLowerCase();
  const found =
    fitting.find((part) => part.name === name.text) ??
    fitting.find((part) => loose(part.name) === loose(name.text));
  if (found) return parts.indexOf(found);
  const names = fitting.map((part) => JSON.stringify(part.name)).reverse();
  const choices = names.length > 0 ? `it can be ${names.join(", ")}` : "there is none";
  return refuse(`no ${among} of this name takes the event; ${choices}`, name.span);
}
