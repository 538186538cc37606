export interface ScoreMatchingSteps {}
