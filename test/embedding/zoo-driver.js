// Uses the functions of zoo.nesl from JavaScript, in Node or in a page, and gives a line for each call.

function show(value) {
  if (ArrayBuffer.isView(value)) return `${value.constructor.name}(${value})`;
  return Array.isArray(value) ? `[${value.map(show).join(", ")}]` : JSON.stringify(value);
}

export function lineOf(work) {
  return (async () => show(await work()))().catch(
    (e) => `${e.name} ${e.kind} ${e.file}:${e.line}:${e.column} ${e.reason}`,
  );
}

/** `zoo` has a method for each function. */
export async function drive(zoo) {
  const keys = Int32Array.from({ length: 20000 }, (_, i) => (i * 7919) % 20000);
  const places = keys.with(15000, -5);
  const matrix = [
    [
      [0, 2],
      [2, 0.5],
    ],
    [],
    [[1, -1]],
  ];
  const together = async () => {
    const given = [1, 2];
    const first = zoo.lookup(given);
    given[0] = 3;
    return Promise.all([first, zoo.lookup(keys).length ?? 20000, zoo.lookup(given)]);
  };
  const lines = [];
  for (const work of [
    () => zoo.scalars(41, 1.25, false, "q"),
    () => zoo.multiply(matrix, Float32Array.of(1, 10, 100)),
    async () => zoo.backwards(await zoo.words("a naïve  sentence")),
    () => zoo.say("said\n"),
    () => zoo.lookup(places),
    async () => (await zoo.lookup(keys)).every((square, i) => square === keys[i] ** 2),
    () => zoo.overwrite(-1),
    () => zoo.overwrite(1),
    together,
    () => zoo.lookup([1, 2.5]),
    () => zoo.lookup([2 ** 31]),
    () => zoo.lookup(),
    async () => new Set([await zoo.draw(1e6), await zoo.draw(1e6)]).size,
  ])
    lines.push(await lineOf(work));
  return lines;
}

export const drivenWith = (floatBits) => [
  '[42, 2.5, true, "Q"]',
  `Float${floatBits}Array(52,0,-10)`,
  '[["sentence", true, [Int32Array(8), Int32Array()]], ["naïve", true, [Int32Array(6), Int32Array()]], ["a", false, [Int32Array(1), Int32Array()]]]',
  "true",
  "NeslError runtime zoo.nesl:8:28 index -5 is out of range for a sequence of length 100000",
  "true",
  "NeslError runtime zoo.nesl:9:34 index -1 is out of range for a sequence of length 100000 (in rep)",
  "11",
  "[Int32Array(1,4), 20000, Int32Array(9,4)]",
  "NeslError argument undefined:undefined:undefined places[1]: expected int, but found 2.5",
  "NeslError argument undefined:undefined:undefined places[0]: 2147483648 does not fit an int, which has 32 bits",
  "NeslError argument undefined:undefined:undefined the number of arguments must be 1 (places), not 0",
  "2",
];

/** The functions of a program from `compile`, as methods. */
export function methodsOf(program) {
  return new Proxy(
    {},
    {
      get:
        (_, name) =>
        (...args) =>
          program.call(name, ...args),
    },
  );
}

/** Counts the buffers and the error scopes that are open on a device. */
export function watch(device) {
  const open = { buffers: 0, scopes: 0 };
  const after = (object, method, change) => {
    const original = object[method].bind(object);
    object[method] = (...args) => {
      const result = original(...args);
      change(result);
      return result;
    };
  };
  after(device, "pushErrorScope", () => open.scopes++);
  after(device, "popErrorScope", () => open.scopes--);
  after(device, "createBuffer", (buffer) => {
    open.buffers++;
    after(buffer, "destroy", () => open.buffers--);
  });
  return open;
}
