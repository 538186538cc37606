// The devices `tfjs` and `cuda`: the tensor engine on stock TensorFlow.js ops.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Engine, EngineSettings } from '../../contract.js';
import { openTensorEngine } from '../engine.js';
import { bindOps } from '../ops.js';
import { type Backend, findTfjsBackend } from './backends.js';
import { invertSeries } from './bridge.js';
import { Composer, read } from './composer.js';
import { concordance } from './concordance.js';
import { findCudaBackend } from './cuda.js';
import { informationOps } from './information.js';
import * as inverse from './inverse.js';
import * as expect from './latent/expect.js';
import { gibbs } from './latent/gibbs.js';
import * as sites from './latent/sites.js';
import * as layout from './layout.js';
import * as linear from './linear.js';
import * as moments from './moments.js';
import { draw, normalCdf, normalQuantile } from './normal.js';
import * as proximal from './proximal.js';
import * as ranks from './ranks.js';
import { split } from './split.js';

const BACKENDS = { tfjs: findTfjsBackend, cuda: findCudaBackend };
const TILE_ENTRIES = 2 ** 22;

/** WebAssembly has 4 GB for the dozens of matrices of a solver's step, and fails silently past them. */
function largestArrayOn({ name }: Backend): number {
  return name === 'wasm' ? 2 ** 24 : 2 ** 29;
}

export function openComposedEngine(
  name: keyof typeof BACKENDS,
  settings: EngineSettings,
  tileEntries = TILE_ENTRIES,
): Promise<Engine> {
  return openTensorEngine(settings, async (space) => {
    const backend = await BACKENDS[name]();
    const composer = new Composer(backend, space, tileEntries, settings.onTick);
    const ops = bindOps<Composer, Tensor>(composer, {
      ...layout,
      ...ranks,
      ...moments,
      ...linear,
      ...inverse,
      ...proximal,
      ...expect,
      ...sites,
      ...informationOps,
      gibbs,
      split,
      read,
      concordance,
      invertSeries,
      draw,
      normalCdf,
      normalQuantile,
    });
    const { arena } = composer;
    const description = `TensorFlow.js on its ${backend.name} backend, float32`;
    return {
      name,
      description,
      ops,
      arena,
      largestArray: largestArrayOn(backend),
      tileEntries,
      close: () => arena.freeAll(),
    };
  });
}
