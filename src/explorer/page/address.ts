/** Keeps the session in the page's address, so that reloading, Back and a copied link restore it. */
import { toFragment } from "../link.ts";
import type { Session } from "../session.ts";

export class Address {
  /** Encoding takes a moment, and the writes must stay in order. */
  private written = Promise.resolve();

  replace(session: Session): Promise<void> {
    return this.write("replaceState", session);
  }

  /** Back then returns to the session before. */
  push(session: Session): Promise<void> {
    return this.write("pushState", session);
  }

  private write(method: "replaceState" | "pushState", session: Session): Promise<void> {
    const write = async (): Promise<void> => history[method](null, "", await toFragment(session));
    return (this.written = this.written.then(write, write));
  }
}
