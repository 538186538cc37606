export const informationOps = {};
