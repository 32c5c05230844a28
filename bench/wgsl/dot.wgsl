// Four products per load, in a grid-stride loop. Follows total.wgsl.
@group(0) @binding(2) var<storage> xs: array<vec4f>;
@group(0) @binding(3) var<storage> ys: array<vec4f>;

@compute @workgroup_size(THREADS)
fn products(at: Place) {
  var sum = 0.0;
  for (var i = at.id.x; i < arrayLength(&xs); i += at.groups.x * THREADS) { sum += dot(xs[i], ys[i]); }
  contribute(vec2f(sum, 0), at);
}
