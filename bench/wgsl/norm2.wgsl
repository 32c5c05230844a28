// Both sums in one pass and both rescalings in another, four floats at a time. Follows total.wgsl.
@group(0) @binding(2) var<storage> xs: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> by_all: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> by_positive: array<vec4f>;

@compute @workgroup_size(THREADS)
fn both_sums(at: Place) {
  var sum = vec2f();
  for (var i = at.id.x; i < arrayLength(&xs); i += at.groups.x * THREADS) {
    let x = xs[i];
    sum += vec2f(dot(x, vec4f(1)), dot(max(x, vec4f()), vec4f(1)));
  }
  contribute(sum, at);
}

@compute @workgroup_size(THREADS)
fn rescale(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&xs)) { return; }
  let x = xs[id.x];
  by_all[id.x] = x / total.x;
  by_positive[id.x] = x / total.y;
}
