// For `node -r navigator-gpu/register` and `node --import navigator-gpu/register`: defines navigator.gpu and the globals.
'use strict';

require('./index.js').install();
