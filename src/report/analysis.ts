// What a report is written from.
import type { Description } from '../../pipelines/data/describe.js';
import type { Table } from '../../pipelines/data/table.js';
import type { Edge } from '../../pipelines/graph/estimate.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { GraphPlan } from '../../pipelines/graph/graph-options.js';
import type { LabelledMatrix } from '../../pipelines/labelled-matrix.js';

/** How the report was asked for. */
export interface Origin {
  /** The command or the call. */
  readonly recipe: string;
  /** Puts a warning in the terms of that caller. */
  reword(message: string): string;
}

export interface Analysis extends GraphPlan {
  readonly title: string;
  readonly origin: Origin;
  readonly table: Table;
  /** Null if the table is a matrix. */
  readonly description: Description | null;
  readonly graph: GraphResult & { readonly correlation: LabelledMatrix };
  /** The graph at a penalty of the path, the strongest edges first. Null if it was not kept. */
  edgesAt(lambda: number): readonly Edge[] | null;
}
