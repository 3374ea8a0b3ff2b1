// The diagnostic 'stacks': tells the core where each call was made, so that an error's message can end with that.
'use strict';

const { commands } = require('../../api/generated.js');
const { callSite } = require('./call-site.js');

/** @returns {import('../../api/behaviours.js').Interceptor} */
function stacksInterceptor() {
  let lastSite = '';
  return ({ self }, proceed) => {
    const site = callSite();
    if (site !== lastSite) commands.GPUDevice.setCallSite(self, (lastSite = site));
    return proceed();
  };
}

module.exports = { stacksInterceptor };
