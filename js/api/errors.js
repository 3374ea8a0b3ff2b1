// The error classes, and the event that carries an error which no scope caught.
'use strict';

const { convert } = require('./generated.js');
const {
  INTERNAL,
  asInterface,
  isObject,
  notA,
  toDictionary,
  toDOMString,
  tooFew,
  wrongReceiver,
} = require('./webidl.js');

/** @type {(value: object) => boolean} */
let isGPUError;

class GPUError {
  #message;

  static {
    isGPUError = (value) => #message in value;
  }

  /** @param {unknown} key @param {string} message */
  constructor(key = undefined, message = '') {
    if (key !== INTERNAL) throw new TypeError('Illegal constructor');
    this.#message = message;
  }

  get message() {
    return isObject(this) && #message in this ? this.#message : wrongReceiver(this, 'GPUError.message');
  }
}

/** @param {string} name */
function errorClass(name) {
  const type = class extends GPUError {
    /** @param {unknown} message */
    constructor(message) {
      if (arguments.length < 1) throw tooFew(name, 1, 0);
      super(INTERNAL, toDOMString(message, `${name}: message`));
    }
  };
  return Object.defineProperty(type, 'name', { value: name });
}

/** By GPUErrorFilter. */
const ERROR_CLASSES = {
  validation: errorClass('GPUValidationError'),
  'out-of-memory': errorClass('GPUOutOfMemoryError'),
  internal: errorClass('GPUInternalError'),
};

/** @typedef {{ kind: keyof ERROR_CLASSES, message: string }} Failure As the addon gives it. */

/** @param {Failure} failure */
const errorFrom = ({ kind, message }) => new ERROR_CLASSES[kind](message);

class GPUPipelineError extends DOMException {
  #reason;

  /** @param {unknown} message @param {unknown} options */
  constructor(message = '', options = undefined) {
    super(toDOMString(message, 'GPUPipelineError: message'), 'GPUPipelineError');
    this.#reason = convert.GPUPipelineErrorInit(options).reason;
  }

  get reason() {
    return isObject(this) && #reason in this ? this.#reason : wrongReceiver(this, 'GPUPipelineError.reason');
  }
}

class GPUUncapturedErrorEvent extends Event {
  #error;

  /** @param {string} type @param {unknown} init */
  constructor(type, init) {
    const { bubbles, cancelable, composed, error } = toDictionary(init, 'GPUUncapturedErrorEventInit');
    super(type, { bubbles, cancelable, composed });
    if (!isObject(error) || !isGPUError(error)) notA('GPUError', error, 'GPUUncapturedErrorEventInit.error');
    this.#error = error;
  }

  get error() {
    return isObject(this) && #error in this ? this.#error : wrongReceiver(this, 'GPUUncapturedErrorEvent.error');
  }
}

const errorClasses = [GPUError, ...Object.values(ERROR_CLASSES), GPUPipelineError, GPUUncapturedErrorEvent];
errorClasses.forEach(asInterface);
// In a realm whose DOMException is another's, such as Jest's, an exception is known only by the tag that it inherits.
if (!(DOMException.prototype instanceof Error)) Reflect.deleteProperty(GPUPipelineError.prototype, Symbol.toStringTag);

module.exports = { GPUPipelineError, GPUUncapturedErrorEvent, errorClasses, errorFrom };
