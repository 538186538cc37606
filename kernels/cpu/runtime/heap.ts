import { LimitError } from '../../errors.js';

const PAGE_BYTES = 65536;
const MOST_PAGES = 65536;
/** Cache lines, so that two threads never write to one. */
const ALIGNMENT = 64;
/** The first page holds the kernels' tables. The last stays free, so that no address wraps around. */
const FIRST_ADDRESS = PAGE_BYTES;
export const HEAP_BYTES = (MOST_PAGES - 2) * PAGE_BYTES;

export interface Span {
  start: number;
  end: number;
}

/** A first-fit allocator over shared WebAssembly memory, whose views stay valid when it grows. */
export class Heap {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  buffer: ArrayBufferLike = this.memory.buffer;
  /** In order of address. */
  private readonly gaps: Span[] = [{ start: FIRST_ADDRESS, end: FIRST_ADDRESS + HEAP_BYTES }];

  allocate(bytes: number): Span {
    const length = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    const gap = this.gaps.find(({ start, end }) => end - start >= length);
    if (gap === undefined || !this.growTo(gap.start + length)) {
      throw new LimitError('too-large', 'The job ran out of memory (at most 4 GB). Use fewer columns or rows.');
    }
    gap.start += length;
    return { start: gap.start - length, end: gap.start };
  }

  free({ start, end }: Span): void {
    let next = this.gaps.findIndex((gap) => gap.start >= end);
    if (next < 0) next = this.gaps.length;
    const freed = { start, end };
    if (this.gaps[next]?.start === end) freed.end = this.gaps.splice(next, 1)[0].end;
    if (next > 0 && this.gaps[next - 1].end === start) this.gaps[next - 1].end = freed.end;
    else this.gaps.splice(next, 0, freed);
  }

  private growTo(end: number): boolean {
    const pages = this.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(end / PAGE_BYTES);
    if (needed <= pages) return true;
    try {
      // Growing stops every thread, and pages cost nothing until they are touched: grow in large steps.
      this.memory.grow(Math.min(MOST_PAGES, Math.max(needed, 2 * pages, 512)) - pages);
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
    this.buffer = this.memory.buffer;
    return true;
  }
}
