// What one thread of this machine can do in WebAssembly, from loops that do nothing else.
import asc from 'assemblyscript/asc';
import { bestOf } from './measure.js';

const repeat = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');

const SOURCE = `
  export function multiplyAdd(steps: i32, seed: f64): f64 {
    const one = f64x2.splat(seed);
    ${repeat(6, (i) => `let sum${i} = f64x2.splat(${i}), product${i} = f64x2.splat(${i + 1});`)}
    for (let step = 0; step < steps; step++) {
      ${repeat(6, (i) => `sum${i} = f64x2.add(sum${i}, one); product${i} = f64x2.mul(product${i}, one);`)}
    }
    return 0 ${repeat(6, (i) => `+ f64x2.extract_lane(f64x2.add(sum${i}, product${i}), 0)`)};
  }
  export function compareWords(steps: i32, seed: f64): f64 {
    let count: u64 = 0;
    for (let word: u64 = 0; word < u64(steps); word++) {
      count += 0 ${repeat(8, (i) => `+ popcnt(word ^ ${i + 1})`)};
    }
    return f64(count);
  }
  export function permute(steps: i32, seed: f64): f64 {
    for (let step = 0; step < steps; step++) {
      const at = (step & 255) << 4;
      ${repeat(4, (i) => `store<i32>(at, load<i32>(load<i32>(at, ${4 * i})), ${8192 + 4 * i});`)}
    }
    return seed;
  }`;

const STEPS = 1e7;
const OPERATIONS_PER_STEP = { multiplyAdd: 24, compareWords: 8, permute: 4 };

/** Per second: floating-point operations, 64-bit words compared and counted, and entries moved through an index. */
export async function measureLimits() {
  const options = { optimizeLevel: 3, enable: ['simd'], runtime: 'stub', initialMemory: 1 };
  const { binary, error, stderr } = await asc.compileString(SOURCE, options);
  if (error) throw new Error(stderr.toString());
  const { instance } = await WebAssembly.instantiate(binary);
  const limits = {};
  for (const [name, operations] of Object.entries(OPERATIONS_PER_STEP)) {
    const [seconds] = await bestOf(12, () => instance.exports[name](STEPS, 1));
    limits[name] = (STEPS * operations) / seconds;
  }
  return limits;
}
