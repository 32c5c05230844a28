import { expect, test } from "vitest";
import { ask } from "../support/http.js";
import { nessie } from "../support/nessie.js";
import { served } from "./served.js";

const input = `w_get_input(w_make_window(((0, 0), (9, 9)), "title", w_white, ""));`;
const key = (code) => JSON.stringify({ window: 1, kind: "key", x: 1, y: 2, state: 0, code });

test.each(["run - --backend js", "repl"])(
  "the windows of %s take actions from their own page only",
  async (command) => {
    const { url, ending } = await served(command.split(" "), { input });
    const { origin, port } = new URL(url);
    const post = async (headers, body) =>
      (await ask(`${url}actions`, { method: "POST", headers, body })).status;
    for (const path of ["", "pictures"])
      expect((await ask(url + path, { headers: { host: `example.test:${port}` } })).status).toBe(
        403,
      );
    for (const other of ["http://example.test", "null", "http://127.0.0.1:1"])
      expect(await post({ origin: other }, key(120)), other).toBe(403);
    for (const body of ["", "null", key("x"), key(120) + " ".repeat(2000)])
      expect(await post({ origin }, body)).toBe(400);
    expect((await ask(`${url}package.json`)).status).toBe(404);
    expect(
      await nessie(["run", "-", "--backend", "interp", "--port", port], { input }),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`port ${port}: it is in use`),
    });

    expect(await post({ origin }, key(97))).toBe(204);
    expect(await ending).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('("none", "", (1.0, 2.0), (0, 0), `a)'),
    });
  },
);
