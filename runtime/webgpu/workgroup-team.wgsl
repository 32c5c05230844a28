// The workgroup is one team, and runs one block. It shuffles and votes through its memory.
@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  run(i32(group.y * groups.x + group.x), i32(lane), WORKGROUP_SIZE);
}

var<workgroup> exchange: array<i32, WORKGROUP_SIZE>;
var<workgroup> votes: array<atomic<u32>, WORKGROUP_SIZE / 32>;
var<workgroup> counted: array<u32, WORKGROUP_SIZE / 32>;

fn shuffle_i32(x: i32, source: i32, lane: i32) -> i32 {
  exchange[lane] = x;
  workgroupBarrier();
  let other = exchange[source];
  workgroupBarrier();
  return other;
}

fn broadcast(x: i32, source: i32, lane: i32) -> i32 {
  exchange[lane] = x;
  return workgroupUniformLoad(&exchange[source]);
}

var<workgroup> announced: i32;

fn from_leader(x: i32, lane: i32) -> i32 {
  if (lane == 0) { announced = x; }
  return workgroupUniformLoad(&announced);
}

fn sum_lanes_i32(x: i32, lane: i32) -> i32 {
  var sum = x;
  for (var distance = 1; distance < WORKGROUP_SIZE; distance *= 2) { sum += shuffle_i32(sum, lane ^ distance, lane); }
  return sum;
}

// A barrier brings the lanes together, so they may leave a loop one by one.
fn any_lane(flag: bool) -> bool { return flag; }

fn ballot(flag: bool, lane: i32) -> array<u32, WORKGROUP_SIZE / 32> {
  if (lane < WORKGROUP_SIZE / 32) { atomicStore(&votes[lane], 0); }
  workgroupBarrier();
  if (flag) { atomicOr(&votes[lane / 32], 1u << u32(lane % 32)); }
  workgroupBarrier();
  if (lane < WORKGROUP_SIZE / 32) { counted[lane] = atomicLoad(&votes[lane]); }
  return workgroupUniformLoad(&counted);
}

fn first_vote(flag: bool, lane: i32) -> i32 {
  let words = ballot(flag, lane);
  var first = WORKGROUP_SIZE;
  for (var k = WORKGROUP_SIZE / 32 - 1; k >= 0; k--) {
    first = select(first, 32 * k + i32(countTrailingZeros(words[k])), words[k] != 0);
  }
  return first;
}
