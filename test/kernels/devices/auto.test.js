// A machine with a GPU is played by a mock of the probe, and the GPU by the tfjs device.
import { beforeEach, expect, test, vi } from 'vitest';
import { chooseDevice } from '../../../kernels/auto.js';
import { openComposedEngine } from '../../../kernels/tensor/composed/open.js';
import { DeviceError, fitGraph, latentCorrelation, simulate } from '../../../src/index.js';
import { meterTfjs } from '../../support/meters.js';

const machine = vi.hoisted(() => ({}));
vi.mock('node:fs', async (original) => ({ ...(await original()), readdirSync: () => machine.nodes }));
vi.mock('../../../kernels/webgpu/probe.js', () => ({ probeAdapter: async () => machine.probe }));
vi.mock('../../../kernels/webgpu/open.js', () => ({ openWebGpuEngine: (settings) => machine.open(settings) }));
vi.mock('../../../kernels/auto.js', async (original) => {
  const auto = await original();
  return { ...auto, chooseDevice: (workload) => auto.chooseDevice(machine.workload ?? workload) };
});

const LARGE = { variables: 2000, observations: 500 };
const { table } = await simulate({ n: 300, p: 10, device: 'cpu' });

beforeEach(() => {
  const open = (settings) => openComposedEngine('tfjs', settings);
  Object.assign(machine, { nodes: ['dri'], probe: { isSoftware: false }, workload: LARGE, open });
});

test.each([
  [LARGE, 'webgpu'],
  [{ variables: 2000, observations: 0 }, 'webgpu'],
  [{ variables: 100, observations: 500 }, 'cpu'],
  [{ variables: 2000, observations: 1e6 }, 'cpu'],
  [undefined, 'cpu'],
])('with a GPU, %j goes to %s', async (workload, device) => {
  machine.workload = undefined;
  expect(await chooseDevice(workload)).toEqual({ device });
});

test.runIf(process.platform === 'linux')('a machine without a GPU gets no warning', async () => {
  machine.nodes = ['null'];
  expect(await latentCorrelation(table)).toMatchObject({ run: { device: 'cpu' }, warnings: [] });
});

test.each([
  ['a software adapter', { isSoftware: true }, /only a software adapter/],
  ['a missing driver', { problem: 'WebGPU found no adapter' }, /no adapter, or set `device` to cpu/],
])('%s gives the cpu device and a warning', async (_, probe, message) => {
  machine.probe = probe;
  const { run, warnings } = await latentCorrelation(table);
  expect(run.device).toBe('cpu');
  expect(warnings).toEqual([{ code: 'gpu-fallback', message: expect.stringMatching(message), columns: [] }]);
});

test('a GPU that fails in mid-job hands it to the cpu device, unless it was asked for by name', async () => {
  const { open } = machine;
  const repair = () => Promise.reject(new DeviceError('device-lost', 'The GPU was lost.'));
  machine.open = async (settings) => ({ ...(await open(settings)), repair });
  const { warnings, ...result } = await fitGraph(table);
  expect(warnings).toMatchObject([{ code: 'gpu-fallback', message: expect.stringContaining('The GPU was lost') }]);
  expect(await fitGraph(table, { device: 'cpu' })).toMatchObject(result);
  await expect(fitGraph(table, { device: 'webgpu' })).rejects.toMatchObject({ code: 'device-lost' });
});

test('a chosen GPU leaves the refits to coordinate descent, and a named one does not', async () => {
  const readsFor = async (options) => (await meterTfjs(() => fitGraph(table, options))).all('reads').length;
  const named = await readsFor({ device: 'webgpu' });
  expect(await readsFor({ solver: 'proximal' })).toBe(named);
  expect(await readsFor({})).toBeLessThan(named / 2);
});
