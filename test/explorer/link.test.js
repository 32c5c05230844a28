import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { fromFragment, toFragment } from "../../src/explorer/link.ts";
import { DEFAULTS } from "../../src/explorer/session.ts";

// People keep links, so this one must never be regenerated.
const VERSION_1 =
  "#v1=eJw9zMsKgzAQRuFXCf86FNruRvombqbJqCExESfpBfHdSy10-3E4GzLPAoIv9ZRFEyyqvCoIqbA3PWKPzsQO9gAFbYi_khDNzZw77BYL5-_l4YoXWMzspnCIWxoshqahZBDGVcS_YaGyBk5BBTRwUrHQqazVtap_GVLhCrpeLO7somQPwlPu49KwfwA6kzuj";

const linkTo = (fields) => `#v1=${deflateSync(JSON.stringify(fields)).toString("base64url")}`;

test("reads a link of version 1", async () => {
  expect(await fromFragment(VERSION_1)).toEqual({
    program: { name: "dot.nesl", text: 'load "k"; k;', loads: { "k.nesl": "k = 1;" } },
    settings: {
      pane: "vcode",
      machine: "cpu",
      fusion: "greedy",
      serialise: false,
      shortcuts: false,
      float: 32,
      backend: "webgpu",
    },
  });
});

test("any text survives, in characters that a URL leaves alone", async () => {
  const text = String.fromCharCode(...Array.from({ length: 1024 }, (_, k) => k * 63));
  const session = { program: { name: "λ #&.nesl", text, loads: {} }, settings: DEFAULTS };
  const fragment = await toFragment(session);
  expect(fragment).toMatch(/^#v1=[\w-]+$/);
  expect(await fromFragment(fragment)).toEqual(session);
});

test("a setting that is missing or unknown has its default", async () => {
  const { settings } = await fromFragment(
    linkTo({ text: "1;", fusion: "none", pane: "new", more: 1 }),
  );
  expect(settings).toEqual({ ...DEFAULTS, fusion: "none" });
});

test("other fragments are not links", async () => {
  for (const fragment of ["", "#", "#top"]) expect(await fromFragment(fragment)).toBeUndefined();
});

test.each([
  ["is cut short", VERSION_1.slice(0, -8), "damaged"],
  ["is not base64", "#v1=!", "damaged"],
  ["has no text", linkTo({ text: 1 }), "damaged"],
  ["loads no text", linkTo({ text: "", loads: { a: 1 } }), "damaged"],
  ["is from a later release", "#v2=", "needs a newer nessie-ts"],
  ["inflates too far", linkTo({ text: " ".repeat(9e6) }), "too large"],
])("refuses a link that %s", async (_, fragment, message) => {
  await expect(fromFragment(fragment)).rejects.toThrow(message);
});
