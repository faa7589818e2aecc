export { countLeaves, growTree, placeCloud, sampleCloud } from './cloud.ts';
export { cutTile, halveTile } from './levels.ts';
export { countFiltered } from './marks.ts';
export { sampleAttribute, survey } from './overview.ts';
export { chunkPlanes, tilePlanes } from './pieces.ts';
export { readRecord } from './record.ts';
export { readTexture, storeSurface } from './surface.ts';
export { judgeTile, loadVerdict, saveVerdict } from './verdict.ts';
