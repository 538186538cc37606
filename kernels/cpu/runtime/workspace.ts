// What host code uses to drive kernels: memory with an owner, and typed calls.
import type { Pace } from '../../pace.js';
import type { KernelExports } from './exports.generated.js';
import type { Span } from './heap.js';
import type { Plan, Scheduler } from './scheduler.js';

/** A view of kernel memory passes as its address, and null as "absent". */
export type Argument = number | boolean | ArrayBufferView | null;

type Arguments<Numbers> = { [Position in keyof Numbers]: Argument };
type KernelName = keyof KernelExports;
type TaskName = Extract<KernelName, `${string}Task`>;
type TaskArguments<Name extends TaskName> =
  Parameters<KernelExports[Name]> extends [number, number, ...infer Rest] ? Arguments<Rest> : never;

export function toNumber(argument: Argument): number {
  return typeof argument === 'object' ? (argument?.byteOffset ?? 0) : Number(argument);
}

/** Owns its allocations, which start with arbitrary contents, and its child workspaces. */
export class Workspace {
  private readonly scheduler: Scheduler;
  private readonly parent: Workspace | undefined;
  private readonly spans: Span[] = [];
  private readonly children = new Set<Workspace>();

  constructor(scheduler: Scheduler, parent?: Workspace) {
    this.scheduler = scheduler;
    this.parent = parent;
    parent?.children.add(this);
  }

  get pace(): Pace {
    return this.scheduler.pace;
  }

  /** For kernels on plain numbers that are called too often to go through `call`. */
  get kernels(): KernelExports {
    return this.scheduler.machine.kernels;
  }

  doubles(length: number): Float64Array {
    const address = this.allocate(8 * length);
    return new Float64Array(this.scheduler.machine.heap.buffer, address, length);
  }

  ints(length: number): Int32Array {
    const address = this.allocate(4 * length);
    return new Int32Array(this.scheduler.machine.heap.buffer, address, length);
  }

  /** 64-bit words, for bit sets. */
  words(length: number): Int32Array {
    return this.ints(2 * length);
  }

  doublesFrom(values: ArrayLike<number>): Float64Array {
    const copy = this.doubles(values.length);
    copy.set(values);
    return copy;
  }

  intsFrom(values: ArrayLike<number>): Int32Array {
    const copy = this.ints(values.length);
    copy.set(values);
    return copy;
  }

  /** Unmanaged records of 32-bit fields, one after the other. */
  record(fields: readonly Argument[]): Int32Array {
    return this.intsFrom(fields.map(toNumber));
  }

  /** Runs a kernel's tasks. Await it before the next call. */
  run<Name extends TaskName>(name: Name, plan: Plan, ...parameters: TaskArguments<Name>): Promise<void> {
    return this.scheduler.run(name, plan, (parameters as Argument[]).map(toNumber));
  }

  /** Calls a short kernel on this thread. */
  call<Name extends KernelName>(name: Name, ...parameters: Arguments<Parameters<KernelExports[Name]>>): number {
    const kernel = this.scheduler.machine.kernels[name] as (...numbers: number[]) => number;
    return kernel(...(parameters as Argument[]).map(toNumber));
  }

  child(): Workspace {
    return new Workspace(this.scheduler, this);
  }

  /** Runs `work` with a workspace for its temporaries. */
  async scoped<Result>(work: (temporary: Workspace) => Promise<Result>): Promise<Result> {
    const temporary = this.child();
    try {
      return await work(temporary);
    } finally {
      temporary.dispose();
    }
  }

  dispose(): void {
    for (const child of this.children) child.dispose();
    for (const span of this.spans.splice(0)) this.scheduler.machine.heap.free(span);
    this.parent?.children.delete(this);
  }

  private allocate(bytes: number): number {
    const span = this.scheduler.machine.heap.allocate(bytes);
    this.spans.push(span);
    return span.start;
  }
}
