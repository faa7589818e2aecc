export { countCells, withCells } from './cells.ts';
export { orient } from './orient.ts';
export { shiftsOf, sumPhases } from './phases.ts';
export { choosePatches, raysInPatches, samplePart } from './sample.ts';
export { stepsOf } from './steps.ts';
export { hiddenShare, spacingOf } from './visibility.ts';
