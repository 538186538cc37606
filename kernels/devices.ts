import type { Engine, EngineSettings } from './contract.js';
import { openCpuEngine } from './cpu/engine.js';

const OPENERS = {
  auto: openCpuEngine,
  cpu: openCpuEngine,
} as const;

export type Device = keyof typeof OPENERS;
export const DEVICES = Object.keys(OPENERS) as Device[];

/** The caller must close the engine. */
export function openEngine(device: Device, settings: EngineSettings): Promise<Engine> {
  return OPENERS[device](settings);
}
