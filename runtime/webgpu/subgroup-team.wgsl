// Each subgroup is a team, and runs one block.
enable subgroups;
// A subgroup's lanes agree on their block, but the analysis cannot know that.
diagnostic(off, subgroup_uniformity);

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(subgroup_id) team: u32,
  @builtin(subgroup_size) size: u32,
  @builtin(subgroup_invocation_id) lane: u32,
) {
  let block = (group.y * groups.x + group.x) * (WORKGROUP_SIZE / size) + team;
  run(i32(block), i32(lane), i32(size));
}

fn shuffle_i32(x: i32, source: i32, lane: i32) -> i32 { return subgroupShuffle(x, source); }

fn broadcast(x: i32, source: i32, lane: i32) -> i32 { return subgroupShuffle(x, source); }

fn sum_lanes_i32(x: i32, lane: i32) -> i32 { return subgroupAdd(x); }

fn any_lane(flag: bool) -> bool { return subgroupAny(flag); }

fn first_vote(flag: bool, lane: i32) -> i32 { return subgroupMin(select(WORKGROUP_SIZE, lane, flag)); }
