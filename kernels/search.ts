export interface SearchSteps {}
