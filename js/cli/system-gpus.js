// The GPUs that Linux knows of, for `info` to compare with those that Vulkan reports. Elsewhere it finds none.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const MESA_ADVICE =
  'Install its driver (on Debian and Ubuntu: apt-get install libvulkan1 mesa-vulkan-drivers). The user must be able to ' +
  'open /dev/dri/renderD*, which takes the group render, and a container must be given /dev/dri.';
const NVIDIA_ADVICE =
  "Install NVIDIA's driver. A container also needs the packages libvulkan1, libegl1 and libxext6, and 'graphics' in " +
  'NVIDIA_DRIVER_CAPABILITIES.';

/** By PCI id. Other vendors' display chips, such as a server's console, have no Vulkan driver. */
const VENDORS = new Map([
  [0x1002, { name: 'AMD', advice: MESA_ADVICE }],
  [0x10de, { name: 'NVIDIA', advice: NVIDIA_ADVICE }],
  [0x8086, { name: 'Intel', advice: MESA_ADVICE }],
]);
const DISPLAY_CLASS = 0x03;

/** The kernel's drivers for GPUs that are part of a chip, and so on no PCI bus. */
const PLATFORM_DRIVERS = ['asahi', 'msm', 'panfrost', 'panthor', 'powervr', 'v3d'];

/** sysfs may be absent, or hidden in part. @template T @param {() => T} read @returns {T | undefined} */
function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** @param {string} folder */
const entriesOf = (folder) => (attempt(() => fs.readdirSync(folder)) ?? []).map((name) => path.join(folder, name));

/** @param {number} id */
const hex = (id) => id.toString(16).padStart(4, '0');

/**
 * @param {number[]} pciIds Of the GPUs that have a Vulkan driver: the vendor's id in the high half.
 * @param {string} sysfs
 * @returns {string[]} A few sentences for each other GPU.
 */
function findDriverlessGpus(pciIds, sysfs = '/sys') {
  /** @param {string} gpu @param {string} advice */
  const describe = (gpu, advice) => `This system has a GPU (${gpu}) for which no Vulkan driver loaded. ${advice}`;
  const unmatched = [...pciIds];
  const found = [];
  for (const folder of entriesOf(path.join(sysfs, 'bus/pci/devices'))) {
    const [kind, vendorId, deviceId] = ['class', 'vendor', 'device'].map((name) =>
      Number(attempt(() => fs.readFileSync(path.join(folder, name), 'utf8'))),
    );
    const vendor = VENDORS.get(vendorId);
    if (kind >> 16 !== DISPLAY_CLASS || !vendor) continue;
    const match = unmatched.indexOf(vendorId * 2 ** 16 + deviceId);
    if (match >= 0) unmatched.splice(match, 1);
    else
      found.push(
        describe(`${vendor.name} ${hex(vendorId)}:${hex(deviceId)} at ${path.basename(folder)}`, vendor.advice),
      );
  }
  // These have no ids to compare, so any GPU that Vulkan reports and PCI does not is taken to be it.
  if (unmatched.length > 0) return found;
  for (const folder of entriesOf(path.join(sysfs, 'class/drm')).filter((entry) => /renderD\d+$/.test(entry))) {
    const driver = path.basename(attempt(() => fs.readlinkSync(path.join(folder, 'device/driver'))) ?? '');
    if (PLATFORM_DRIVERS.includes(driver)) found.push(describe(driver, MESA_ADVICE));
  }
  return found;
}

module.exports = { findDriverlessGpus };
