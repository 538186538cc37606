/** Row-major float32 values on a device. Whole numbers in them stay below 2^24, so they are exact. */
export interface DeviceArray {
  readonly shape: readonly number[];
  dispose(): void;
}

/** Owns every array of a job, so that none outlives it. Unlike `tf.tidy`, its scopes may await. */
export class Arena {
  /** With the order in which they were made. */
  private readonly live = new Map<DeviceArray, number>();
  private made = 0;

  track<Array extends DeviceArray>(array: Array): Array {
    if (!this.live.has(array)) this.live.set(array, ++this.made);
    return array;
  }

  /** Takes an array out of the open scopes. */
  keep<Array extends DeviceArray>(array: Array): Array {
    this.live.set(array, 0);
    return array;
  }

  /** Frees what `work` made, except for the arrays in its result. */
  async scoped<Result>(work: () => Promise<Result>): Promise<Result> {
    const before = this.made;
    const result = await work();
    const made = [...this.live].filter(([, order]) => order > before).map(([array]) => array);
    this.free(made, result);
    return result;
  }

  /** A step of a loop: also frees what is in `state` and not in the next one. */
  async advance<State>(state: State, step: (state: State) => Promise<State>): Promise<State> {
    const next = await this.scoped(() => step(state));
    this.free(state, next);
    return next;
  }

  /** Frees the arrays in a list or a plain object, at any depth. */
  free(holder: unknown, except: unknown = null): void {
    const kept = this.arraysIn(except);
    for (const array of this.arraysIn(holder)) {
      if (!kept.includes(array) && this.live.delete(array)) array.dispose();
    }
  }

  freeAll(): void {
    this.free([...this.live.keys()]);
  }

  private arraysIn(holder: unknown): DeviceArray[] {
    if (this.live.has(holder as DeviceArray)) return [holder as DeviceArray];
    const isContainer = Array.isArray(holder) || holder?.constructor === Object;
    return isContainer ? Object.values(holder!).flatMap((part) => this.arraysIn(part)) : [];
  }
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
