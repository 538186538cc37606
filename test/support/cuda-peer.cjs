// Makes the JavaScript of @tensorflow/tfjs-node-gpu, as `.ci/run` unpacks it, load on the binding's stand-in, and on a
// `util` as it is from Node 23 on.
const { existsSync } = require('node:fs');
const Module = require('node:module');
const { resolve } = require('node:path');
const util = require('node:util');

const SOURCE = resolve(__dirname, '../../node_modules/.cache/tfjs-node-gpu');
const UNUSED = /^(progress|rimraf|google-protobuf|\.\/proto\/api_pb)$/;
const { _resolveFilename: resolveFilename, _load: load } = Module;

if (existsSync(SOURCE)) {
  delete util.isArray;
  delete util.isNullOrUndefined;
  Object.assign(Module, {
    _resolveFilename: (request, ...rest) =>
      resolveFilename(request === '@tensorflow/tfjs-node-gpu' ? SOURCE : request, ...rest),
    _load(request, ...rest) {
      if (request === '@mapbox/node-pre-gyp') return { find: () => require.resolve('./cuda-binding.cjs') };
      return UNUSED.test(request) ? {} : load(request, ...rest);
    },
  });
}

module.exports = { problem: existsSync(SOURCE) ? null : 'the source of @tensorflow/tfjs-node-gpu is not unpacked' };
