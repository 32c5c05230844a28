// Sums a pair of floats over the grid, in two dispatches. The shaders that need it come after it.
enable subgroups;

const THREADS = 256u;

@group(0) @binding(0) var<storage, read_write> partials: array<vec2f>;
@group(0) @binding(1) var<storage, read_write> total: vec2f;

var<workgroup> sums: array<vec2f, THREADS / 4>;

// The result is right in thread 0.
fn workgroup_sum(x: vec2f, thread: u32, subgroup: u32, subgroups: u32) -> vec2f {
  let part = subgroupAdd(x);
  if (subgroupElect()) { sums[subgroup] = part; }
  workgroupBarrier();
  var sum = vec2f();
  if (thread == 0) {
    for (var k = 0u; k < subgroups; k++) { sum += sums[k]; }
  }
  return sum;
}

struct Place {
  @builtin(global_invocation_id) id: vec3u,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
  @builtin(subgroup_id) subgroup: u32,
  @builtin(num_subgroups) subgroups: u32,
}

fn contribute(x: vec2f, at: Place) {
  let sum = workgroup_sum(x, at.thread, at.subgroup, at.subgroups);
  if (at.thread == 0) { partials[at.group.x] = sum; }
}

@compute @workgroup_size(THREADS)
fn finish(at: Place) {
  var x = vec2f();
  for (var k = at.thread; k < arrayLength(&partials); k += THREADS) { x += partials[k]; }
  let sum = workgroup_sum(x, at.thread, at.subgroup, at.subgroups);
  if (at.thread == 0) { total = sum; }
}
