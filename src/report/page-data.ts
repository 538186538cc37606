// What a report hands to its script.

/** Positions among the names, the weight, and the pair's correlation. */
export type PageEdge = readonly [source: number, target: number, weight: number, correlation: number];

export interface Step {
  readonly caption: string;
  /** The strongest first. */
  readonly edges: readonly PageEdge[];
}

export interface PageData {
  readonly names: readonly string[];
  readonly steps: readonly Step[];
  readonly chosen: number;
  readonly strongest: number;
  readonly thickest: number;
  /** The columns from the top down, and their correlations in hundredths as signed bytes in base 64. */
  readonly heatMap: { readonly order: readonly number[]; readonly cells: string } | null;
}
