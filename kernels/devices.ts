// The devices by name. The tensor devices load only when they are used.
import type { Engine, EngineSettings } from './contract.js';
import { openCpuEngine } from './cpu/engine.js';

const OPENERS = {
  cpu: openCpuEngine,
  webgpu: async (settings) => (await import('./webgpu/open.js')).openWebGpuEngine(settings),
  cuda: async (settings) => (await import('./tensor/composed/open.js')).openComposedEngine('cuda', settings),
  tfjs: async (settings) => (await import('./tensor/composed/open.js')).openComposedEngine('tfjs', settings),
} satisfies Record<string, (settings: EngineSettings) => Promise<Engine>>;

export type NamedDevice = keyof typeof OPENERS;
export type Device = 'auto' | NamedDevice;
export const NAMED_DEVICES = Object.keys(OPENERS) as NamedDevice[];
export const DEVICES: Device[] = ['auto', ...NAMED_DEVICES];

/** The caller must close the engine. */
export function openEngine(device: NamedDevice, settings: EngineSettings): Promise<Engine> {
  return OPENERS[device](settings);
}
