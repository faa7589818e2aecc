export { adjust } from './adjust.ts';
export { prepare } from './cloud/cloud.ts';
export { rankPartners } from './matching/automatic.ts';
export { linearise, measure, refine, search, verify } from './matching/match.ts';
export { slicePart } from './slice.ts';
export { comesNearOrigin } from './unregistered.ts';
