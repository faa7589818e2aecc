import { randomUUID } from 'node:crypto';
import { mkdir, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { removeFolder } from '../../base/io/temporary.ts';
import type { Job } from '../../base/jobs/job.ts';
import { isColorBlank, valueRangesOf } from '../../scan/attributes/value-ranges.ts';
import { enclosingBox, type Box } from '../../scan/box.ts';
import { partsOf } from '../../scan/parts.ts';
import { hasPanoramicPhotos } from '../../scan/photos/photos.ts';
import { measureAngularSteps } from '../../scan/raster/angular-steps.ts';
import { indexLayout, uprightLayout } from '../../scan/raster/layout.ts';
import { countLayers, rasterise, type Raster } from '../../scan/raster/raster.ts';
import { widened } from '../../scan/raster/widen.ts';
import { recoveredGridOf } from '../../scan/recovered-grid.ts';
import { requireGrid, type Scan } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';
import { writeIndex } from './cache.ts';
import { griddedCloud } from './cloud.ts';
import { childrenOf, levelCount, tileNumber, tilesOfLevel, type Level, type Pyramid } from './pure/summary.ts';
import { levelBytes, levelFile, storedFields, tileMemory, type TileStore } from './store.ts';

/** Each costs as much disk as the first. Scanners that record more returns than this are rare. */
const MAX_LAYERS = 8;
/** Far points crowd into the cells of a made grid, and a few of them are enough to draw. */
const MAX_MADE_LAYERS = 3;

export const mostLayers = ({ header }: Pick<Pyramid, 'header'>): number =>
  header.recovered?.spacing ? MAX_MADE_LAYERS : MAX_LAYERS;

async function sortIntoCells(scan: Scan, folder: string, job: Job): Promise<{ store: TileStore; raster: Raster }> {
  const { records, pose, intensityRange, gridlessReason, grid } = scan.header;
  const reading = job.phase('Reading', 0, 0.1);
  // Those of the parts also say whether the origin is a miss.
  const { fields } = (await partsOf(scan, reading)).at(0) ?? scan.header;
  const colorRange = (await valueRangesOf(scan, reading, ['color'])).color ?? undefined;
  const blankColor = !scan.surface && (await isColorBlank(scan, reading));
  const [viewpoint, recovered] = [await viewpointOf(scan, job), recoveredGridOf(scan.header)];
  const header = {
    fields,
    records,
    pose,
    intensityRange,
    colorRange,
    blankColor,
    gridlessReason,
    viewpoint,
    recovered,
  };
  const angularSteps = grid && records > 0 ? await measureAngularSteps(scan, job) : null;
  const gridded = angularSteps ? await widened(scan, job) : await griddedCloud(scan, job.phase('Sorting', 0.1, 0.4));
  const cells = requireGrid(gridded, 'tiles');
  const request = {
    layout: angularSteps ? uprightLayout(cells, angularSteps) : indexLayout(cells),
    fields: storedFields({ header, angularSteps }),
    recordNumbers: scan.surface !== undefined || gridded.header.records > records,
  };
  const withCopies = await rasterise(gridded, request, job.phase('Decoding', angularSteps ? 0.1 : 0.4, 1));
  const raster = { ...withCopies, points: withCopies.points - (gridded.header.records - records) };
  const { width, height, layout } = raster;
  return { store: { folder, header, width, height, angularSteps, layout: angularSteps && layout }, raster };
}

async function layersOf(store: TileStore, raster: Raster, job: Job): Promise<number> {
  const layers = store.layout ? await countLayers(raster, job) : 1;
  const most = mostLayers(store);
  const crowding = `a cell has ${layers} records; the views show ${most}, exports have all`;
  if (layers > most) job[most === MAX_LAYERS ? 'warn' : 'note'](crowding);
  return Math.min(layers, most);
}

/** Tiles have fixed places in it, so that any thread can write any of them. */
async function createLevel(store: TileStore, level: Level): Promise<void> {
  const path = join(store.folder, levelFile(level));
  await writeFile(path, '');
  await truncate(path, levelBytes(store, level.level));
}

async function writeLayer(
  source: { store: TileStore; raster: Raster; pixelOfRecord: Uint32Array | null },
  layer: number,
  job: Job,
): Promise<{ extents: Pyramid['extents'][number]; bounds: Box | null }> {
  const { store } = source;
  await createLevel(store, { layer, level: 0 });
  const requests = tilesOfLevel(store, { layer, level: 0 }).map((tile) => ({ ...source, tile }));
  const cut = await job.phase('Tiling', 0, 0.7).all('tiles.cutTile', requests, tileMemory(store));
  const levels = [cut];
  for (let level = 1; level < levelCount(store); level++) {
    await createLevel(store, { layer, level });
    const tiles = tilesOfLevel(store, { layer, level }).map((tile) => {
      const children = childrenOf(store, tile).filter((child) => levels[level - 1][tileNumber(store, child)]);
      return { store, tile, children };
    });
    const phase = job.phase('Tiling', 1 - 0.3 / 4 ** (level - 1), 1 - 0.3 / 4 ** level);
    levels.push(await phase.all('tiles.halveTile', tiles, tileMemory(store)));
  }
  return {
    extents: levels.map((tiles) => tiles.map((written) => written?.extent ?? null)),
    bounds: enclosingBox(cut.map((written) => written?.bounds ?? null)),
  };
}

/** Replaces `folder` with the scan's tile pyramid and thumbnail. */
export async function buildPyramid(scan: Scan, folder: string, job: Job): Promise<Pyramid> {
  await removeFolder(folder);
  await mkdir(folder, { recursive: true });
  const { store, raster } = await sortIntoCells(scan, folder, job.phase('Decoding', 0, 0.55));
  const pixelOfRecord = scan.surface ? new Uint32Array(new SharedArrayBuffer(4 * scan.header.records)) : null;
  const layerCount = await layersOf(store, raster, job.phase('Tiling', 0.55, 0.55));
  const layers = [];
  for (let layer = 0; layer < layerCount; layer++) {
    const [from, to] = [layer, layer + 1].map((done) => 0.55 + (0.43 * done) / layerCount);
    layers.push(await writeLayer({ store, raster, pixelOfRecord }, layer, job.phase('Tiling', from, to)));
  }
  const [overview, surface] = await Promise.all([
    job.run('tiles.overviewOf', store, tileMemory(store)),
    scan.surface && pixelOfRecord && job.run('tiles.storeSurface', { store, surface: scan.surface, pixelOfRecord }),
  ]);
  const { width, height, header, layout, angularSteps } = store;
  const extents = layers.map((layer) => layer.extents);
  const bounds = enclosingBox(layers.map((layer) => layer.bounds));
  const pyramid: Pyramid = {
    ...{ stamp: randomUUID(), width, height, header, layout, angularSteps, extents, ...overview },
    grid: layout?.grid ?? null,
    panoramic: hasPanoramicPhotos(scan.header),
    points: layout ? raster.points : extents[0][0].reduce((sum, extent) => sum + (extent?.points ?? 0), 0),
    bounds,
    // A mesh has no stray points.
    focus: surface ? bounds : overview.focus,
    surface: surface?.chunks.length ? surface : null,
  };
  await writeIndex(folder, pyramid);
  job.progress(1);
  return pyramid;
}
