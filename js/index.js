// The package's entry; index.d.ts documents it. Loading it changes no global and loads no addon.
'use strict';

const entry = require('./host/entry.js');
const { providers } = require('./api/hooks.js');

// Without the web globals the only image is an ImageData of another library, so few programs come to load this.
providers.externalImages ??= () => require('./web/image/external-image.js');

module.exports = entry;
