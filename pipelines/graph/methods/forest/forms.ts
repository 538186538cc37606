// The forms of the forest, the options that suit each, and the sizes at which their searches stop.
import { LimitError, OptionError } from '../../../../kernels/errors.js';
import { refuseUnused } from '../../../options.js';
import { quote } from '../../../wording.js';
import type { GraphRows } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { blossom } from './blossom.js';
import type { Form } from './form.js';
import { joint } from './joint.js';
import { FOREST_FORMS, type ForestForm } from './options.js';
import { plain } from './plain.js';
import { scaleFree } from './scale-free.js';

export const FORMS: Record<ForestForm, Form> = { plain, 'scale-free': scaleFree, joint, blossom };

const MOST_COLUMNS = { search: 5000, blossom: 2000 };
const MOST_GROUPS = 100;

export function chooseForm(settings: GraphSettings): ForestForm {
  const { group, form: given = group === undefined ? 'plain' : 'joint' } = settings;
  const form = FOREST_FORMS.find((name) => name === given);
  if (form === undefined)
    throw new OptionError(
      'bad-option',
      `\`form\` cannot be ${given} with the forest method. Choose from ${FOREST_FORMS.join(', ')}.`,
    );
  if (form === 'joint' && group === undefined)
    throw new OptionError('missing-option', 'The joint `form` needs `group`, the column that splits the rows.');
  if (form !== 'joint') refuseUnused(settings, ['group'], `when \`form\` is ${form}`);
  if (form !== 'plain') refuseUnused(settings, ['treeSize'], `when \`form\` is ${form}`);
  return form;
}

export function checkLimits(form: ForestForm, { treeSize }: GraphSettings, { columns, groups }: GraphRows): void {
  if (form === 'plain' && treeSize === undefined) return;
  const count = groups?.labels.length ?? 1;
  if (groups !== null && count > MOST_GROUPS) {
    const problem = `The \`group\` column ${quote(groups.column)} has ${count} values, and the limit is ${MOST_GROUPS}.`;
    throw new LimitError('too-large', `${problem} Merge some, or choose another column.`);
  }
  // Each group has matrices of all pairs.
  const most = form === 'blossom' ? MOST_COLUMNS.blossom : Math.floor(MOST_COLUMNS.search / Math.sqrt(count));
  if (columns.length <= most) return;
  const subject =
    form === 'plain' ? 'A forest with `treeSize`' : `The ${form} forest${groups ? ` of ${count} groups` : ''}`;
  throw new LimitError(
    'too-large',
    `${subject} takes up to ${most} columns, and there are ${columns.length}. Choose \`columns\`, or use the plain forest.`,
  );
}
