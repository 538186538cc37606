// Counts what crosses to and from a device, by watching the calls that WebGPU or TensorFlow.js receives.

const STORAGE = 128;

class Meter {
  stages = {};
  liveBytes = 0;
  peakBytes = 0;
  #undo = [];
  #stage = 'starting';

  onProgress = ({ stage }) => (this.#stage = stage);

  get now() {
    return (this.stages[this.#stage] ??= { uploads: [], reads: [], dispatches: 0 });
  }

  /** The sizes in bytes of all the `uploads` or `reads`. */
  all(kind) {
    return Object.values(this.stages).flatMap((stage) => stage[kind]);
  }

  hold(bytes) {
    this.liveBytes = bytes;
    this.peakBytes = Math.max(this.peakBytes, bytes);
  }

  /** Calls `observe` with the result and the arguments of each call. */
  watch(owner, method, observe) {
    const original = owner[method];
    owner[method] = function (...parameters) {
      const result = original.apply(this, parameters);
      observe.call(this, result, ...parameters);
      return result;
    };
    this.#undo.push(() => (owner[method] = original));
  }

  /** Returns itself, with the `result` of `work` or its `error`. */
  async during(work) {
    try {
      this.result = await work(this.onProgress);
    } catch (error) {
      this.error = error;
    }
    for (const undo of this.#undo.toReversed()) undo();
    return this;
  }
}

export async function meterWebGpu(work) {
  const { GPUBuffer, GPUComputePassEncoder, GPUDevice, GPUQueue } = (await import('webgpu')).globals;
  const meter = Object.assign(new Meter(), { largestBuffer: 0, mostGroups: 0, submissions: 0 });
  meter.watch(GPUDevice.prototype, 'createBuffer', ({ size, usage }) => {
    meter.hold(meter.liveBytes + size);
    if (usage & STORAGE) meter.largestBuffer = Math.max(meter.largestBuffer, size);
  });
  meter.watch(GPUBuffer.prototype, 'destroy', function () {
    meter.hold(meter.liveBytes - this.size);
  });
  meter.watch(GPUBuffer.prototype, 'mapAsync', function () {
    meter.now.reads.push(this.size);
  });
  // The other writes are the few numbers that each dispatch is given.
  meter.watch(
    GPUQueue.prototype,
    'writeBuffer',
    (_, { size, usage }) => usage & STORAGE && meter.now.uploads.push(size),
  );
  meter.watch(GPUQueue.prototype, 'submit', () => meter.submissions++);
  meter.watch(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', (_, groups) => {
    meter.now.dispatches++;
    meter.mostGroups = Math.max(meter.mostGroups, groups);
  });
  return meter.during(work);
}

export async function meterTfjs(work) {
  const tf = await import('@tensorflow/tfjs-core');
  const { state } = tf.engine();
  const before = state.numBytes;
  const meter = Object.assign(new Meter(), { largestBuffer: 0 });
  // A constant in a formula is a tensor of rank 0.
  meter.watch(tf.engine(), 'makeTensor', ({ size, rank }) => rank > 0 && meter.now.uploads.push(4 * size));
  meter.watch(tf.engine(), 'runKernel', (outputs) => {
    meter.now.dispatches++;
    meter.hold(state.numBytes - before);
    for (const { size } of [outputs].flat()) meter.largestBuffer = Math.max(meter.largestBuffer, 4 * size);
  });
  for (const method of ['data', 'dataSync']) {
    meter.watch(tf.Tensor.prototype, method, function () {
      meter.now.reads.push(4 * this.size);
    });
  }
  await meter.during(work);
  meter.hold(state.numBytes - before);
  return meter;
}
