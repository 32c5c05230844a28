/**
 * A session as the fragment of a URL: `#v1=`, then its JSON, deflated, in base64url. People keep
 * links, so version 1 must always be read. A field may be added if its absence has a meaning.
 */
import { CHOICES, DEFAULTS, LARGEST_PROGRAM, type Session, type Settings } from "./session.ts";

const VERSION = "1";
/** JSON takes up to six bytes for a character. */
const LARGEST_JSON = 8 * LARGEST_PROGRAM;

export class BadLink extends Error {}

export async function toFragment({ program, settings }: Session): Promise<string> {
  const json = new Blob([JSON.stringify({ ...program, ...settings })]);
  const deflated = new Response(json.stream().pipeThrough(new CompressionStream("deflate")));
  const bytes = new Uint8Array(await deflated.arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v${VERSION}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Nothing if the fragment is not one of ours. */
export async function fromFragment(fragment: string): Promise<Session | undefined> {
  const [, version, data] = /^#v(\d+)=(.*)/.exec(fragment) ?? [];
  if (version === undefined) return undefined;
  if (version !== VERSION)
    throw new BadLink(`The link has format ${version}, which needs a newer nessie-ts.`);
  try {
    return sessionOf(JSON.parse(await inflate(data)));
  } catch (error) {
    if (error instanceof BadLink) throw error;
    throw new BadLink("The link is damaged. Was it cut short?");
  }
}

async function inflate(base64url: string): Promise<string> {
  const binary = atob(base64url.replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      if ((size += chunk.length) > LARGEST_JSON) throw new RangeError();
      controller.enqueue(chunk);
    },
  });
  const deflated = new Blob([Uint8Array.from(binary, (c) => c.charCodeAt(0))]).stream();
  const text = new Response(
    deflated.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit),
  ).text();
  return text.catch((error: unknown) => {
    throw size > LARGEST_JSON ? new BadLink("The link's program is too large.") : error;
  });
}

function sessionOf(fields: Record<string, unknown>): Session {
  const { name = "program.nesl", text, loads = {} } = fields;
  const files = Object.entries(loads as object);
  if (typeof name !== "string" || typeof text !== "string") throw new TypeError();
  if (files.some(([, contents]) => typeof contents !== "string")) throw new TypeError();
  const known = Object.entries(CHOICES).flatMap(([key, values]: [string, readonly unknown[]]) =>
    values.includes(fields[key]) ? [[key, fields[key]]] : [],
  );
  const settings: Settings = { ...DEFAULTS, ...Object.fromEntries(known) };
  return { program: { name, text, loads: Object.fromEntries(files) }, settings };
}
