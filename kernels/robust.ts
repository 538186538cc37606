export interface RobustSteps {}
