// The calls that every JavaScript caller makes. `call` takes the name of a function and its arguments.
export function show(label, value) {
  const typed = (_, v) => (ArrayBuffer.isView(v) ? `${v.constructor.name}(${v.join(" ")})` : v);
  console.log(label, JSON.stringify(value, typed));
}

export async function showFailure(label, NeslError, act) {
  try {
    show(`${label} did not fail`, await act());
  } catch (error) {
    const { kind, file, line, column, message, reason } = error;
    const isSound = error instanceof NeslError && error instanceof Error && message.includes(reason);
    show(label, { isSound, kind, file, line, column: typeof column });
  }
}

export async function makeCalls(call, NeslError) {
  const calls = [
    ["scalars", 41n, 1.25, false, "a"],
    ["lookup", Uint16Array.of(3, 999)],
    ["totals_int", [[1, 2], [], new Int32Array(50000).fill(3)]],
    ["totals_float", [[1, 2], Float32Array.of(0.5)]],
    ["times", [[[0, 4.5], [1, 0.5]], []], Float64Array.of(1, 2)],
    ["words", "a naïve text"],
    ["swap", [1.5, 2.5]],
    ["flip", 7, true],
    ["draw", 1000000],
    ["draw", 1000000],
    ["say", "said\n"],
    ["free", 1],
  ];
  for (const [name, ...args] of calls) show(name, await call(name, ...args));
  await showFailure("out of range", NeslError, () => call("lookup", [1000]));
  await showFailure("not an int", NeslError, () => call("lookup", [2.5]));
  show("after failing", await call("lookup", [2]));
}
