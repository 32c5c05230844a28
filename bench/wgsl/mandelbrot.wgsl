// A thread per pixel, in square tiles, whose pixels tend to escape together.
@group(0) @binding(0) var<storage> xs: array<f32>;
@group(0) @binding(1) var<storage> ys: array<f32>;
@group(0) @binding(2) var<storage, read_write> image: array<i32>;

@compute @workgroup_size(8, 8)
fn render(@builtin(global_invocation_id) id: vec3u) {
  let n = arrayLength(&xs);
  if (id.x >= n || id.y >= n) { return; }
  let c = vec2f(xs[id.x], ys[id.y]);
  var z = vec2f();
  var steps = 0;
  for (; steps < 255; steps++) {
    let squares = z * z;
    if (squares.x + squares.y > 4) { break; }
    z = vec2f(squares.x - squares.y, 2 * z.x * z.y) + c;
  }
  image[id.y * n + id.x] = steps;
}
