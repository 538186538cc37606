// The devices by name. The tensor devices load only when they are used.
import type { Engine, EngineSettings } from './contract.js';
import { openCpuEngine } from './cpu/engine.js';
import { DeviceError } from './errors.js';

async function openComposed(name: 'cuda' | 'tfjs', settings: EngineSettings): Promise<Engine> {
  const { openComposedEngine } = await import('./tensor/composed/open.js').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    const problem = `The ${name} device needs TensorFlow.js, which is not installed.`;
    throw new DeviceError(
      'device-unavailable',
      `${problem} Install sklar with its optional packages, or choose another \`device\`.`,
    );
  });
  return openComposedEngine(name, settings);
}

const OPENERS = {
  cpu: openCpuEngine,
  webgpu: async (settings) => (await import('./webgpu/open.js')).openWebGpuEngine(settings),
  cuda: (settings) => openComposed('cuda', settings),
  tfjs: (settings) => openComposed('tfjs', settings),
} satisfies Record<string, (settings: EngineSettings) => Promise<Engine>>;

export type NamedDevice = keyof typeof OPENERS;
export type Device = 'auto' | NamedDevice;
export const NAMED_DEVICES = Object.keys(OPENERS) as NamedDevice[];
export const DEVICES: Device[] = ['auto', ...NAMED_DEVICES];

/** The caller must close the engine. */
export function openEngine(device: NamedDevice, settings: EngineSettings): Promise<Engine> {
  return OPENERS[device](settings);
}
