// A generated module of nine lines for each function.

/**
 * @param {number} count How many helper functions it has.
 * @param {number} salt Makes it unique, so that no cache can answer.
 * @param {boolean} callsAll Whether the entry point reaches every helper, or only the first.
 */
export function bigShader(count, salt, callsAll = false) {
  let code = `struct Light { at: vec3f, tint: vec4f, basis: mat3x3f }
    @group(0) @binding(0) var<storage, read_write> out: array<f32>;\n`;
  for (let i = 0; i < count; i++) {
    code += `fn shade${i}(p: vec3f, light: Light) -> vec4f {
      let d = normalize(light.basis * (light.at - p));
      var sum = vec4f(${salt}.0 / 1e6, 0, 0, 1);
      for (var k = 0; k < 3; k++) {
        let w = clamp(dot(d, p.zxy) * f32(k + ${i}), 0, 1);
        if (w > 0.5) { sum += light.tint * w; } else { sum = mix(sum, light.tint.wzyx, w); }
      }
      return sum${callsAll && i + 1 < count ? ` + shade${i + 1}(p, light)` : ''};
    }\n`;
  }
  return `${code}@compute @workgroup_size(1) fn main() {
    out[0] = shade0(vec3f(out[1]), Light(vec3f(1), vec4f(0), mat3x3f(1, 0, 0, 0, 1, 0, 0, 0, 1))).w; }`;
}
