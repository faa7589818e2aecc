export { countLeaves, growTree, placeCloud, sampleCloud } from './cloud.ts';
export { cutTile, halveTile } from './levels.ts';
export { sampleAttribute, survey } from './overview.ts';
export { readTexture, storeSurface } from './surface.ts';
