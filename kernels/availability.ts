// Which devices can be used here, and why the others cannot.

import { chooseGpu } from './auto.js';
import { type Device, NAMED_DEVICES, type NamedDevice, openEngine } from './devices.js';
import { DeviceError } from './errors.js';

export interface Availability {
  readonly name: Device;
  readonly usable: boolean;
  /** What it runs on, or why it cannot run. */
  readonly detail: string;
}

async function inspect(name: NamedDevice): Promise<Availability> {
  try {
    const engine = await openEngine(name, { threads: undefined, signal: undefined, onTick: () => {} });
    engine.close();
    return { name, usable: true, detail: engine.description };
  } catch (error) {
    if (!(error instanceof DeviceError)) throw error;
    return { name, usable: false, detail: error.message.replace(', or choose another `device`', '') };
  }
}

export async function listDevices(): Promise<Availability[]> {
  const named: Availability[] = [];
  for (const name of NAMED_DEVICES) named.push(await inspect(name));
  const { device } = await chooseGpu();
  const hasGpu = device !== 'cpu' && named.some(({ name, usable }) => name === device && usable);
  const detail = hasGpu ? `${device} for large jobs, and cpu for the others` : 'cpu, since no hardware GPU is usable';
  return [{ name: 'auto', usable: true, detail }, ...named];
}
