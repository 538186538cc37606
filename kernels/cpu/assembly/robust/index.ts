// What the host calls.
export { robustRoomBytes } from './room';
export { robustPairsTask, robustScaleTask } from './scatter';
export { balanceOf } from './statistics';
export { robustShuffleTask } from './shuffle';
export { ellipticityTask } from './ellipticity';
