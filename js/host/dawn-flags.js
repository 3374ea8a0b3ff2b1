// The flags of the npm package `webgpu`, so that a program switches by changing its import.
'use strict';

// What the toggle rounds to: it clears the low 16 bits.
const QUANTIZED_TIMESTAMP_NS = 65536;

/**
 * @param {unknown[]} flags Each is `name=value`.
 * @returns {{ options: import('../index').Options, warnings: string[] }}
 */
function readDawnFlags(flags) {
  /** @type {import('../index').Options} */
  const options = {};
  const warnings = [];
  for (const flag of flags) {
    if (typeof flag !== 'string') {
      throw new TypeError(`A flag must be a string such as 'adapter=llvmpipe', and one is of type ${typeof flag}.`);
    }
    const [, name, value] = /^([^=]*)=(.*)$/s.exec(flag) ?? [];
    if (name === 'adapter') {
      options.adapter = value;
    } else if (name === 'backend') {
      if (!/^(vulkan|vk)$/i.test(value)) warnings.push(`The flag '${flag}' is ignored: the only backend is Vulkan.`);
    } else if (name === 'enable-dawn-features' || name === 'disable-dawn-features') {
      const toggles = value.split(',').filter(Boolean);
      const ignored = toggles.filter((toggle) => toggle !== 'timestamp_quantization');
      if (ignored.length < toggles.length) {
        options.timestampStepNs = name === 'enable-dawn-features' ? QUANTIZED_TIMESTAMP_NS : 0;
      }
      if (ignored.length > 0) {
        warnings.push(`The flag '${name}=${ignored}' is ignored: those toggles belong to Dawn.`);
      }
    } else {
      warnings.push(`The flag '${flag}' is ignored. The flags that have effect are adapter=NAME and backend=vulkan.`);
    }
  }
  return { options, warnings };
}

/** Tools read the names out of this message, so it is laid out as theirs is. @param {string[]} names */
function unknownAdapterError(names) {
  const lines = names.map((name) => `\n * backend: 'vulkan', name: '${name}'`);
  return new Error(`no suitable backends found\nAvailable adapters:${lines.join('')}`);
}

module.exports = { readDawnFlags, unknownAdapterError };
