// Four options per thread, with the device's own exp and log.
@group(0) @binding(0) var<storage> spots: array<vec4f>;
@group(0) @binding(1) var<storage> strikes: array<vec4f>;
@group(0) @binding(2) var<storage> terms: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> calls: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> puts: array<vec4f>;

const RATE = 0.03;
const VOLATILITY = 0.25;

fn normal_cdf(d: vec4f) -> vec4f {
  let k = 1 / (1 + 0.2316419 * abs(d));
  let series = k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  let beyond = 0.3989422804014327 * exp(-0.5 * d * d) * series;
  return select(beyond, 1 - beyond, d > vec4f());
}

@compute @workgroup_size(256)
fn price(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&spots)) { return; }
  let spot = spots[id.x];
  let strike = strikes[id.x];
  let years = terms[id.x];
  let deviation = VOLATILITY * sqrt(years);
  let d1 = (log(spot / strike) + (RATE + 0.5 * VOLATILITY * VOLATILITY) * years) / deviation;
  let discounted = strike * exp(-RATE * years);
  let call = spot * normal_cdf(d1) - discounted * normal_cdf(d1 - deviation);
  calls[id.x] = call;
  puts[id.x] = call + discounted - spot;
}
