// Compressed sparse rows. A thread takes a short row, and its subgroup then shares each long one.
enable subgroups;
diagnostic(off, subgroup_uniformity);

@group(0) @binding(0) var<storage> offsets: array<u32>;
@group(0) @binding(1) var<storage> columns: array<u32>;
@group(0) @binding(2) var<storage> entries: array<f32>;
@group(0) @binding(3) var<storage> v: array<f32>;
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

const SHORT = 16u;

fn products(first: u32, end: u32, step: u32) -> f32 {
  var sum = 0.0;
  for (var k = first; k < end; k += step) { sum += entries[k] * v[columns[k]]; }
  return sum;
}

@compute @workgroup_size(256)
fn multiply(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(subgroup_invocation_id) lane: u32,
  @builtin(subgroup_size) lanes: u32,
) {
  let rows = arrayLength(&result);
  let first = offsets[min(id.x, rows)];
  let end = offsets[min(id.x + 1, rows)];
  var waits = end - first > SHORT;
  var sum = products(first, select(end, first, waits), 1);
  loop {
    let owner = subgroupMin(select(lanes, lane, waits));
    if (owner == lanes) { break; }
    let whole = subgroupAdd(products(subgroupShuffle(first, owner) + lane, subgroupShuffle(end, owner), lanes));
    if (lane == owner) {
      sum = whole;
      waits = false;
    }
  }
  if (id.x < rows) { result[id.x] = sum; }
}
