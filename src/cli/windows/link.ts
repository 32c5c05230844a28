/** What passes between a program's thread and that of its windows' server. */
import type { MessagePort } from "node:worker_threads";
import type { PageAction } from "../../pictures/windows/events.ts";
import type { Request } from "../../pictures/windows/requests.ts";

export interface Link {
  readonly port: number;
  readonly channel: MessagePort;
  /** In shared memory, for the program's thread to sleep on. */
  readonly counters: Int32Array;
}

export enum Counter {
  /** How many the server has sent. */
  Messages,
  /** The weight of the requests that it has yet to draw. */
  Backlog,
}

export const MOST_BACKLOG = 1 << 18;

/** A message costs about as much as a hundred of its ints. */
export function weightOf({ length }: Int32Array): number {
  return Math.min(100 + length, MOST_BACKLOG);
}

export type ToServer = { readonly request: Request; readonly data: Int32Array } | "end";

export type FromServer =
  | { readonly url: string }
  | { readonly failure: string }
  | { readonly action: PageAction }
  | { readonly hasEnded: true };
