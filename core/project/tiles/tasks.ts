export { countLeaves, growTree, placeCloud, sampleCloud } from './cloud.ts';
export { cutTile, halveTile } from './levels.ts';
export { countFiltered } from './point-flags.ts';
export { sampleAttribute, overviewOf } from './overview.ts';
export { chunkPlanes, tilePlanes } from './nodes.ts';
export { readRecord } from './record.ts';
export { readTexture, storeSurface } from './surface.ts';
export { maskTile, loadFilterMask, saveFilterMask } from './filter-mask.ts';
