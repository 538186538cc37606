// What a graph copies to and from a tensor device. The counts do not depend on how fast the device is.
import { fitGraph, simulate } from 'sklar';
import { meterTfjs, meterWebGpu } from '../test/support/meters.js';
import { figure, printRow, startTable } from './measure.js';

const [n, p] = [200, 256];

const kilobytes = (bytes) => figure(bytes / 1000);
const copies = (sizes) => (sizes.length > 0 ? `${sizes.length}, ${kilobytes(sizes.reduce((a, b) => a + b))} kB` : 0);

export async function measureTraffic() {
  const { table } = await simulate({ n, p });
  for (const [device, meter] of Object.entries({ webgpu: meterWebGpu, tfjs: meterTfjs })) {
    const { stages, peakBytes, result, error } = await meter((onProgress) =>
      fitGraph(table, { device, onProgress, lambda: 0.15 }),
    );
    if (error) throw error;
    startTable(`One graph of ${n} x ${p} on ${device}`, ['Stage', 'Uploads', 'Reads', 'Dispatches']);
    for (const [stage, { uploads, reads, dispatches }] of Object.entries(stages)) {
      printRow([stage, copies(uploads), copies(reads), dispatches]);
    }
    console.log(`\n${result.iterations} iterations, peak memory ${kilobytes(peakBytes)} kB`);
  }
}
