export interface DensitySteps {}
