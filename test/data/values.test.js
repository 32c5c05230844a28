// Between JavaScript values, columns and leaves.
import { expect, test } from "vitest";
import { columnOf, copyEchoed, leavesOf, tupleColumn } from "../../runtime/js/columns.ts";
import { formatOf, typeOfFormat } from "../../runtime/js/formats.ts";
import { typeText } from "../../runtime/js/value-types.ts";
import { convertArguments } from "../../runtime/js/calls.ts";
import { toJsValue } from "../../runtime/js/values-out.ts";

const any = (id, members) => ({ kind: "unknown", id, members, precision: "f64" });
const sequence = (element) => ({ kind: "sequence", element });
const NUMBER = any(0, ["int", "float"]);
function convert(types, values) {
  const parameters = types.map((type, k) => ({ name: "xy"[k], type }));
  const { pieces, ...rest } = convertArguments({ parameters, result: { kind: "int" } }, values);
  return { ...rest, column: tupleColumn(pieces.map(({ column }) => column)) };
}

test.for([
  ["(%i, %f, %d, %b, %c, %s)", [-1, 0.5, 0.1, true, "a", "né"]],
  ["[[%i]]", [Int32Array.of(1, 2), Int32Array.of(), Int32Array.of(3)]],
  [
    "[((%b, %s), a%%b(%f, [%b]))]",
    [
      [
        [false, ""],
        [1.5, [true]],
      ],
    ],
  ],
])("a value of the format %s comes back from its leaves", ([format, value]) => {
  const type = typeOfFormat(format);
  expect(formatOf(type)).toBe(format);
  const leaves = leavesOf(convert([type], [value]).column);
  expect(toJsValue(copyEchoed({ format, leaves }))).toEqual(value);
});

test("views may share and skip", () => {
  const leaves = [1, 3, [9, 2, 99, 1], [9, 2, 0, 2], [10, 11, 12, 13]];
  expect(columnOf(typeOfFormat("[[%i]]"), leaves).elements).toEqual({
    kind: "sequence",
    lengths: Int32Array.of(2, 0, 2),
    elements: { kind: "int", values: Int32Array.of(12, 13, 11, 12) },
  });
});

test.for([
  [[sequence(NUMBER), NUMBER], [[1, 2], 3], "int"],
  [[sequence(NUMBER), NUMBER], [[1, 2], 0.5], "float"],
  [[sequence(NUMBER)], [new Float32Array(0)], "float"],
  [[sequence(any(0, ["int", "float", "char"]))], ["abc"], "char"],
  [[any(0), any(0)], [[[], [1]], [[2.5]]], "[[float]]"],
  [[sequence(any(0))], [[[1, "a", true]]], "(int, [char], bool)"],
])("the data decide an unknown, case %#", ([types, values, expected]) => {
  expect(typeText(convert(types, values).types[0])).toBe(expected);
});

test.for([
  ["[[%i]]", [[1], [2, 2 ** 31]], "x[1][1]: 2147483648 does not fit an int"],
  ["[%i]", Float64Array.of(1, 1.5), "x[1]: expected int, but found 1.5"],
  ["[%i]", BigInt64Array.of(2n ** 60n + 1n), "x[0]: 1152921504606846977 does not fit"],
  ["[%f]", [1, null], "x[1]: expected float, but found null"],
  ["%f", 1e39, "x: 1e+39 is too large for a 32-bit float"],
  ["(%i, %i, %i)", [1, 2], "x: expected (int, int, int), a tuple of 3, but found an array of 2"],
  ["(%i, %i, %i)", [1, 2, "3"], 'x[2]: expected int, but found the text "3"'],
  ["(%i, %i, %i)", [1, [2, true]], "x[1][1]: expected int, but found true"],
  ["%c", "é", "a char is one byte"],
])("%s refuses a value that does not fit, case %#", ([format, value, message]) => {
  expect(() => convert([typeOfFormat(format)], [value])).toThrow(message);
});
