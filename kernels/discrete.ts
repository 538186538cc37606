export interface DiscreteSteps {}
