export interface DiscreteOptions {}

export const DISCRETE_SCHEMAS = {};

export type DiscreteDetails = null;
export const DISCRETE_FORMS = ['nodewise', 'glasso'] as const;
