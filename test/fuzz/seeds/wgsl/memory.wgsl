enable f16;
struct Inner { @size(20) a: vec3f, @align(16) b: mat3x2h }
struct Outer { count: u32, items: array<Inner, 2>, rest: array<vec3h> }
@group(0) @binding(0) var<storage, read_write> data: Outer;
@group(0) @binding(1) var<uniform> bytes: buffer<256>;
@group(0) @binding(2) var<storage, read_write> raw: buffer;
var<workgroup> scratch: buffer<64>;
var<immediate> scale: mat2x2f;
var<private> kept = Inner(vec3(1), mat3x2h());

fn view(p: ptr<uniform, buffer>, offset: u32) -> Inner { return *bufferView<Inner>(p, offset); }
fn put(p: ptr<storage, Inner, read_write>) { *p = kept; }

@compute @workgroup_size(2, 2)
fn main(@builtin(global_invocation_index) index: u32) {
  kept = view(&bytes, index * 16);
  put(&data.items[index]);
  let words = bufferArrayView<array<vec2f>>(&raw, 8, index);
  words[index] = scale * frexp(kept.a).fract.xy;
  *bufferView<u32>(&scratch, 4) = bufferLength(&raw) + arrayLength(words);
  data.rest[1].z = bitcast<vec2h>(workgroupUniformLoad(bufferView<u32>(&scratch, 0))).x;
}
