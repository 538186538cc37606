import type { DiscreteSolver, DiscreteSteps } from '../../discrete.js';
import type { Workspace } from '../runtime/workspace.js';
import { blockNorms, misfitOn } from './blocks.js';
import { groupGlasso } from './glasso.js';
import { placeNodes } from './nodes.js';
import { groupLassos } from './nodewise.js';
import { refit } from './refit.js';
import { repairColumns, repairProducts } from './repair.js';
import { tabulate } from './tables.js';
import { levelSets, levelsOf, termOf } from './terms.js';

export function discreteSteps(root: Workspace): DiscreteSteps {
  return {
    levelsOf,
    levelSets,
    termOf,
    tabulateColumns: (sets, terms) => root.scoped((space) => tabulate(space, sets, terms, null)),
    tabulateProducts: (sets, terms, response) => root.scoped((space) => tabulate(space, sets, terms, response)),
    repairColumns: (columns) => root.scoped((space) => repairColumns(space, columns)),
    repairProducts: (moments) => root.scoped((space) => repairProducts(space, moments)),
    blockNorms,
    solver(design): DiscreteSolver {
      const space = root.child();
      const nodes = placeNodes(space, design);
      let glasso: DiscreteSolver['glasso'] | undefined;
      return {
        nodewise: groupLassos(space, nodes, design),
        glasso: (lambda) => (glasso ??= groupGlasso(space, nodes, design))(lambda),
        refit: (neighbourhoods) => space.scoped((temporary) => refit(temporary, nodes, neighbourhoods)),
        async gains(terms) {
          const singly = terms.map((used) => used.map((term) => [term]));
          const fits = await space.scoped((temporary) => refit(temporary, { ...nodes, hasHoles: false }, singly));
          return fits.map(({ gains }) => gains);
        },
      };
    },
    misfitOn,
  };
}
