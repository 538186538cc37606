// Run by probe.ts. Prints what it finds as JSON.
import { factsOf, requestAdapter } from './adapter.js';
import type { Probe } from './probe.js';

async function look(): Promise<Probe> {
  try {
    const adapter = await requestAdapter();
    if (adapter !== null) return factsOf(adapter.info);
    return { problem: 'WebGPU found no adapter. Install a Vulkan, Metal or Direct3D 12 driver for the GPU' };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_MODULE_NOT_FOUND')
      return { problem: 'The optional package webgpu is not installed. Install it beside sklar' };
    return { problem: `The package webgpu did not load (${message.split('\n')[0]}). Install it again` };
  }
}

process.stdout.write(`\n${JSON.stringify(await look())}`, () => process.exit());
