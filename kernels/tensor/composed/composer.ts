import * as tf from '@tensorflow/tfjs-core';
import type { EngineSettings } from '../../contract.js';
import type { Workspace } from '../../cpu/runtime/workspace.js';
import { DeviceError } from '../../errors.js';
import { Arena } from '../arena.js';
import { type Backend, onBackend } from './backends.js';

const OUT_OF_MEMORY = /\bOOM\b|RESOURCE_EXHAUSTED|out of memory|allocation failed|Cannot enlarge memory/i;
const LOST = /CUDA_ERROR|cuda(Error|Success)|device (is |was )?lost/i;

function explain(error: unknown): unknown {
  const cause = String((error as Error | undefined)?.message).split('\n')[0];
  const remedy = 'or choose another `device`.';
  if (OUT_OF_MEMORY.test(cause))
    return new DeviceError('device-memory', `The device ran out of memory (${cause}). Use fewer columns, ${remedy}`);
  return LOST.test(cause)
    ? new DeviceError('device-lost', `The device was lost (${cause}). Try again, ${remedy}`)
    : error;
}

/** Runs stock TensorFlow.js ops for one job. */
export class Composer {
  readonly arena = new Arena();
  readonly backend: Backend;
  readonly space: Workspace;
  /** The most entries in an intermediate that is not of the size of an argument or a result. */
  readonly tileEntries: number;
  private readonly onTick: EngineSettings['onTick'];

  constructor(backend: Backend, space: Workspace, tileEntries: number, onTick: EngineSettings['onTick']) {
    this.backend = backend;
    this.space = space;
    this.tileEntries = tileEntries;
    this.onTick = onTick;
  }

  /** Only the tensors in the result of `build` stay. `share` is the finished share of a long op. */
  async run<Result>(build: () => Result, share: number | null = null): Promise<Result> {
    if (this.space.pace.isDue) {
      this.onTick(share);
      await this.space.pace.pause();
    }
    try {
      const result = onBackend(this.backend, () => tf.tidy(build as () => tf.TensorContainer));
      for (const tensor of tf.tensor_util.getTensorsInContainer(result)) this.arena.track(tensor);
      return result as Result;
    } catch (error) {
      throw explain(error);
    }
  }

  /** Builds the rows of a result a tile at a time. Each row needs `entriesPerRow` entries in its intermediates. */
  async byRows(
    rows: number,
    entriesPerRow: number,
    build: (first: number, count: number) => tf.Tensor[],
  ): Promise<tf.Tensor[]> {
    const height = Math.max(1, Math.floor(this.tileEntries / entriesPerRow));
    return this.arena.scoped(async () => {
      const tiles: tf.Tensor[][] = [];
      for (let first = 0; first < rows; first += height) {
        tiles.push(await this.run(() => build(first, Math.min(height, rows - first)), first / rows));
      }
      return this.run(() => tiles[0].map((_, part) => tf.concat(tiles.map((tile) => tile[part]))));
    });
  }
}

export async function read(_composer: Composer, array: tf.Tensor): Promise<Float32Array> {
  return array.data<'float32'>().catch((error: unknown) => Promise.reject(explain(error)));
}
