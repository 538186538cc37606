// A WGSL kernel with its bindings, declared once for both the shader and its launches.

/** Each element is 4 bytes, or a vector of them. */
type Bindings = Readonly<Record<string, string>>;

export interface Kernel<Reads = Bindings, Writes = Bindings, Given = Readonly<Record<string, 'u32' | 'f32'>>> {
  readonly name: string;
  /** In a workgroup. Every adapter allows 256, and 16 kB of shared memory. */
  readonly threads: number;
  /** Every adapter allows 8 arrays. */
  readonly reads: Reads;
  readonly writes: Writes;
  /** Numbers, which the code finds in `given`. */
  readonly given: Given;
  /** Defines `fn run(group: u32, thread: u32)`. */
  readonly code: string;
}

export function defineKernel<Reads extends Bindings, Writes extends Bindings, const Given extends Kernel['given']>(
  kernel: Kernel<Reads, Writes, Given>,
): Kernel<Reads, Writes, Given> {
  return kernel;
}

export const ENTRY_THREADS = 128;

/** For code that defines `fn each(i: u32)`, to be run for every i below `count`. */
export function defineEntryKernel<Reads extends Bindings, Writes extends Bindings, const Given extends Kernel['given']>(
  kernel: Omit<Kernel<Reads, Writes, Given>, 'threads'>,
): Kernel<Reads, Writes, Given & { count: 'u32' }> {
  const code = /* wgsl */ `${kernel.code}
    fn run(group: u32, thread: u32) {
      let i = group * THREADS + thread;
      if (i < given.count) { each(i); }
    }`;
  return { ...kernel, threads: ENTRY_THREADS, given: { ...kernel.given, count: 'u32' }, code };
}

/** Binding 0 holds the numbers. A launch may be cut into dispatches, each of which starts at its own first group. */
export function sourceOf({ threads, reads, writes, given, code }: Kernel): string {
  const declare = (arrays: Bindings, access: string): string[] =>
    Object.entries(arrays).map(([name, element]) => `var<storage, ${access}> ${name}: array<${element}>;`);
  const bindings = ['var<uniform> given: Given;', ...declare(reads, 'read'), ...declare(writes, 'read_write')];
  return /* wgsl */ `
    const THREADS = ${threads}u;
    struct Given { firstGroup: u32, ${Object.entries(given).map(([name, type]) => `${name}: ${type}`)} }
    ${bindings.map((binding, place) => `@group(0) @binding(${place}) ${binding}`).join('\n')}
    ${code}
    @compute @workgroup_size(THREADS)
    fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
      run(given.firstGroup + group.x, thread);
    }`;
}
