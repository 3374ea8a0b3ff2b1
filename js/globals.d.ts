// The types of `navigator-gpu/register` and `navigator-gpu/web`, which export nothing and define the WebGPU globals.
import './index.js';
