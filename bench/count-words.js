// Counts the 32-bit words that shaders load from and store to storage buffers, by rewriting each shader.

/** The runtime's failure record, which every shader binds, gets a count of 64 bits after it. */
const RECORD = { bytes: 20, counted: 28 };

const COUNTING = `
var<private> words_moved: u32;
fn note_words(words: u32) -> i32 { words_moved += words; return 0; }
fn report_words() {
  if (words_moved > 0 && atomicAdd(&failure.low, words_moved) + words_moved < words_moved) { atomicAdd(&failure.high, 1); }
}`;

function instrumented(code) {
  const arrays = [...code.matchAll(/var<storage[^>]*> (\w+): array<(\w+)/g)];
  const widths = new Map(arrays.map(([, name, type]) => [name, type === "vec4i" ? 4 : 1]));
  const counting = code
    .replace(/(\w+)\[/g, (text, name) =>
      widths.has(name) ? `${text}note_words(${widths.get(name)}) + ` : text,
    )
    .replace(/(struct Failure \{.*) \}/, "$1, low: atomic<u32>, high: atomic<u32> }")
    .replace(/^ {2}run\(.*$/m, "$& report_words();");
  return counting + COUNTING;
}

/** Gives a function that waits for the device, and says how many words it has moved so far. */
export function countWords(device) {
  const [createShaderModule, createBuffer] = [device.createShaderModule, device.createBuffer].map(
    (method) => method.bind(device),
  );
  let record;
  device.createShaderModule = ({ code }) => createShaderModule({ code: instrumented(code) });
  device.createBuffer = (wanted) =>
    wanted.label === "failure"
      ? (record = createBuffer({ ...wanted, size: RECORD.counted }))
      : createBuffer(wanted);
  return async () => {
    const [MAP_READ, COPY_TARGET] = [1, 8];
    const inbox = createBuffer({ size: 8, usage: MAP_READ | COPY_TARGET });
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(record, RECORD.bytes, inbox, 0, 8);
    device.queue.submit([encoder.finish()]);
    await inbox.mapAsync(MAP_READ);
    return Number(new BigUint64Array(inbox.getMappedRange())[0]);
  };
}
