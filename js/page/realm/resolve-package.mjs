// Node's own resolution of package names, which only an ES module can reach.

/** @param {string} specifier @param {string} parentUrl */
export const resolvePackage = (specifier, parentUrl) => import.meta.resolve(specifier, parentUrl);
