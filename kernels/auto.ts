// What `auto` means: a hardware GPU for a job that is large enough to pay for it, and else the cpu device.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { NamedDevice } from './devices.js';

/** In the units of `workOf`. About this much takes the cpu device a few seconds, which a GPU needs to start. */
const LEAST_WORK = 1e9;
/** A GPU compares all pairs of rows, where the cpu device sorts them. */
const MOST_OBSERVATIONS = 10_000;

export interface Workload {
  readonly variables: number;
  /** 0 when the input is a matrix. */
  readonly observations: number;
}

export interface Choice {
  readonly device: NamedDevice;
  /** Why a GPU that seems to be there cannot be used, as a cause and a remedy. */
  readonly problem?: string;
}

/** All pairs of variables, each with its observations and its share of the cubic steps. */
function workOf({ variables, observations }: Workload): number {
  return variables ** 2 * (observations + variables / 4);
}

/** On Linux, a machine without a GPU shows it in /dev, which saves asking the drivers. */
function mayHaveGpu(): boolean {
  try {
    return (
      process.platform !== 'linux' || readdirSync('/dev').some((name) => /^(dri|dxg|nvidia\d+|mali\d*)$/.test(name))
    );
  } catch {
    return true;
  }
}

function hasCudaPeer(): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve('@tensorflow/tfjs-node-gpu'));
  } catch {
    return false;
  }
}

export async function chooseGpu(signal?: AbortSignal): Promise<Choice> {
  if (!mayHaveGpu()) return { device: 'cpu' };
  const probe = await (await import('./webgpu/probe.js')).probeAdapter(signal);
  if ('isSoftware' in probe && !probe.isSoftware) return { device: 'webgpu' };
  if (hasCudaPeer()) return { device: 'cuda' };
  return {
    device: 'cpu',
    problem: 'problem' in probe ? probe.problem : 'WebGPU found only a software adapter. Install a driver for the GPU',
  };
}

/** A job without a workload has too little arithmetic for a GPU. */
export async function chooseDevice(workload: Workload | undefined, signal?: AbortSignal): Promise<Choice> {
  const pays = workload !== undefined && workOf(workload) >= LEAST_WORK && workload.observations <= MOST_OBSERVATIONS;
  return pays ? chooseGpu(signal) : { device: 'cpu' };
}
