// What the readers accept and refuse, and what happens where there is no system or no X11.
import * as processes from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NodeSystem } from "../../runtime/node/system.ts";
import { interpret } from "../../src/backends/interp/interpret.ts";
import { check, fault } from "../frontend/harness.js";
import { run, scratch } from "../support/nessie.js";

function printed(program, system) {
  const chunks = [];
  interpret(program, { seed: 0 }, { write: (bytes) => chunks.push(bytes), system });
  return Buffer.concat(chunks).toString().trimEnd();
}

/** Gives a function from a file's contents to what `call` prints for it, without the heading of a failure. */
function reader(call) {
  const program = check(`path = get_environment_variable(""); ${call};`);
  return (contents) => {
    const path = join(scratch({ data: contents }), "data");
    const system = Object.assign(new NodeSystem(fs, processes, () => {}), {
      environment: () => path,
    });
    return printed(program, system).replace("ERROR while trying to read from a stream:\n", "");
  };
}

const ints = reader("read_int_seq_from_file(path)");
const floats = reader("read_float_seq_from_file(path)");
const rows = reader('read_object_from_file([(1, "")], path)');
const utf16 = (text) => Buffer.from(text, "utf16le");

test.for([
  ["()", "[]"],
  ["\n(4\t-1\r\n+7 )(8)", "[4, -1, 7]"],
  ["(2147483647 -2147483648 007)", "[2147483647, -2147483648, 7]"],
  ["\ufeff(1\u00a02)", "[1, 2]"],
  [utf16("\ufeff(12 3)"), "[12, 3]"],
  [utf16("(12 3)").swap16(), "[12, 3]"],
  ["(1 2147483648)", "Item 2 of the list, `2147483648`, is not an int of 32 bits.\n[]"],
  ["(-2147483649)", "Item 1 of the list, `-2147483649`, is not an int of 32 bits.\n[]"],
  ["(1 2.0 x)", "Item 2 of the list, `2.0`, is not an int of 32 bits.\n[]"],
  ["(1,2)", "Item 1 of the list, `1,2`, is not an int of 32 bits.\n[]"],
  ["(-)", "Item 1 of the list, `-`, is not an int of 32 bits.\n[]"],
  ["(1 2", "The input ends before the `)` of a list.\n[]"],
  ["[1 2]", "A list must begin with `(`, not `[1`.\n[]"],
  [" \n", "End of File.\n[]"],
])("the int list %j", ([contents, expected]) => expect(ints(contents)).toBe(expected));

test("float lists", () => {
  expect(floats("(3 .5 5. -1E3 2e-2 3000000000 -inf NaN)")).toBe(
    "[3.0, 0.5, 5.0, -1000.0, 0.02, 3000000000.0, -inf, nan]",
  );
  expect(floats("(1.7976931348623157e308 4.9e-324 0.30000000000000004)")).toBe(
    "[1.7976931348623157e+308, 5.0e-324, 0.30000000000000004]",
  );
  for (const item of [".", "1e", "e1", "1.2.3", "1,5", "infinite"])
    expect(floats(`(0 ${item})`)).toBe(`Item 2 of the list, \`${item}\`, is not a number.\n[]`);
});

test.for([
  ["[ 2 ]\n( 5 6 )\n[ 2 1 ]\n( 3 )\nabc", '[(5, "ab"), (6, "c")]'],
  ["[ 1 ]\r\n( 5 )\r\n[ 2 ]\r\n( 2 )\r\n\n)", '[(5, "\n)")]'],
  ["[ 0 ]\n( )\n[ ]\n( 0 )\n", "[]"],
  ["[ 2 ]\n( 5 )\n", /^The object has a list of 1 where one of 2 belongs.*\n\[\]$/],
  ["[ 1 ]\n( 5 )\n[ 2 ]\n( 2 )\na", /^End of File.\n\[\]$/],
  ["[ 2 ]\n( 5 6 )\n[ 3 -1 ]\n( 2 )\nab", /negative or too large.\n\[\]$/],
  ["[ 2 ]\n( 5 6 )\n[ 2147483647 1 ]\n", /negative or too large.\n\[\]$/],
])("the object %j", ([contents, expected]) =>
  expect(rows(contents))[typeof expected === "string" ? "toBe" : "toMatch"](expected),
);

test("without a system, standard output works and the rest gives a status", () => {
  const program = check('write_string("a", stdout); open_in_file("x"); prompt("");');
  expect(printed(program)).toBe(
    'a(t, "")\n(stream(-1), f, "ERROR: while trying to open x\n' +
      'There are no files, processes or input here")\n""',
  );
});

test("serial functions are refused in a parallel apply-to-each", () => {
  for (const call of ["read_line(stdin)", "write_object(i, stdout)", 'shell_command("", "")'])
    expect(fault(`{${call} : i in [1]};`)).toMatch(/^type 1:2 .* is serial/);
});

test.for(["interp", "js"])(
  "on %s, a low-level X11 function fails only when it runs",
  async (backend) => {
    const source = `function demo(n) = if n > 0 then xps_flush(n) else 3;
    demo(0);
    win = w_make_menu("title", width := 2);
    (x, y) = win; x + 1.0; #win;`;
    expect(await run(source, `--backend ${backend}`)).toMatchObject({
      code: 3,
      stdout: "3\n",
      stderr: expect.stringMatching(
        /^<stdin>:3:11: error: `w_make_menu` cannot run: the low-level/,
      ),
    });
  },
);
