override steps = 4;
@group(0) @binding(0) var<storage, read_write> out: array<i32>;
var<workgroup> tile: array<atomic<i32>, steps * 2>;
const table = array(1, 2, 3);

fn advance(p: ptr<function, vec2i>, by: i32) -> bool {
  (*p)[by & 1] += table[by] / by;
  return p.x > 0 && p.y % steps == 0;
}

@compute @workgroup_size(steps)
fn main(@builtin(local_invocation_index) index: u32) {
  var at = vec2(1, 2);
  for (var i = 0; i < steps; i++) {
    switch i {
      case 0, 1 { continue; }
      case 2 { if advance(&at, i) { break; } else if i > 3 { at.y--; } }
      default { atomicAdd(&tile[index], at.x << index); }
    }
  }
  workgroupBarrier();
  loop {
    let next = atomicCompareExchangeWeak(&tile[0], 0, 1);
    if next.exchanged { return; }
    continuing {
      out[arrayLength(&out) - 1] = next.old_value;
      break if at.x > 0 || true;
    }
  }
}
