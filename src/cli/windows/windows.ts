/** Where the windows of a run go: to a page, or with `--picture` or `--events` to a screen that nobody watches. */
import { once } from "node:events";
import { isatty } from "node:tty";
import type { Screen } from "../../../runtime/js/system.ts";
import { readSource } from "../../node/source-files.ts";
import { readEvents } from "../../pictures/windows/event-file.ts";
import {
  EventsEnded,
  MOST_EMPTY_POLLS,
  ScriptedScreen,
} from "../../pictures/windows/scripted-screen.ts";
import { UsageError } from "../errors.ts";
import { writePicture } from "../picture-file.ts";
import type { PictureFlags } from "../options/pictures.ts";
import { ServedScreen } from "./served-screen.ts";

export interface Windows {
  readonly screen: Screen;
  /** Gives nothing if the run was ended for lack of events. */
  during<T>(run: Promise<T>): Promise<T | undefined>;
}

/** `say` writes a line on standard error. */
export function windowsFor(flags: PictureFlags, say: (line: string) => void): Windows {
  const isWatched = flags.picture === undefined && flags.events === undefined;
  return isWatched ? inPage(flags, say) : unwatched(flags, say);
}

export function servedScreen(port: number, say: (line: string) => void): ServedScreen {
  return new ServedScreen(port, (url) => say(`the windows are at ${url}`));
}

function inPage({ port = 0 }: PictureFlags, say: (line: string) => void): Windows {
  const screen = servedScreen(port, say);
  async function stayInView(): Promise<void> {
    if (!isatty(0) || !isatty(2))
      return say(
        "note: the windows have ended with the program; --picture FILE.svg keeps the last",
      );
    say("the program has ended, and Ctrl+C closes its windows");
    const alive = setInterval(() => undefined, 2 ** 30);
    await once(process, "SIGINT");
    clearInterval(alive);
  }
  return {
    screen,
    async during(run) {
      try {
        const report = await run;
        if (screen.hasOpened && !screen.hasListened) await stayInView();
        return report;
      } finally {
        await screen.close();
      }
    },
  };
}

function unwatched({ picture, events }: PictureFlags, say: (line: string) => void): Windows {
  const file = events === "-" ? readSource(0, "<stdin>") : events && readSource(events, events);
  const screen = new ScriptedScreen(file ? readEvents(file) : []);
  return {
    screen,
    async during(run) {
      const { desktop } = screen;
      let waitedIn;
      const report = await run.catch((error: unknown) => {
        if (!(error instanceof EventsEnded)) throw error;
        if (error.wasPolling)
          say(`note: the run was ended after ${MOST_EMPTY_POLLS} polls had found no event`);
        waitedIn = desktop.newestOpen;
        return undefined;
      });
      const scene = waitedIn ?? desktop.last;
      if (picture === undefined) return report;
      if (!scene) throw new UsageError(`cannot write ${picture}: the program has opened no window`);
      await writePicture(picture, scene.svg());
      return report;
    },
  };
}
