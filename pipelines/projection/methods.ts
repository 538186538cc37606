// The ways to sparse components.
import { type Search, searchInTurn } from './component-search.js';
import { fantopeSearch } from './fantope.js';
import { SPARSE_SOLVERS, type SparseSolver } from './sparse-eigenvectors.js';

export interface ComponentFinder extends Pick<SparseSolver, 'option' | 'needsDefinite'> {
  readonly mostColumns: number;
  search(count: number, setting: number | undefined): Search;
}

function inTurn(solver: SparseSolver): ComponentFinder {
  const { option, needsDefinite } = solver;
  return { option, needsDefinite, mostColumns: Infinity, search: (count, given) => searchInTurn(solver, count, given) };
}

export const COMPONENT_METHODS = {
  'truncated-power': inTurn(SPARSE_SOLVERS['truncated-power']),
  pmd: inTurn(SPARSE_SOLVERS.pmd),
  'elastic-net': inTurn(SPARSE_SOLVERS['elastic-net']),
  fantope: { option: 'lambda', needsDefinite: false, mostColumns: 2000, search: fantopeSearch },
} satisfies Record<string, ComponentFinder>;

export type ComponentMethod = keyof typeof COMPONENT_METHODS;
