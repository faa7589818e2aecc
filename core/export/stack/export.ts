import { join } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { layoutOf } from '../../scan/raster/angular-steps.ts';
import { countLayers, rasterise, type Raster } from '../../scan/raster/raster.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import { BlobFiles } from '../../formats/stack/blobs.ts';
import { MAX_FIELDS, MAX_LAYERS, MAX_RECORDS } from '../../formats/stack/constants.ts';
import { imagesOf, placeFields, withoutPlace, type PlacedField } from '../../formats/stack/files.ts';
import { packHidden } from '../../formats/stack/pack.ts';
import type { Manifest, StoredLayer } from '../../formats/stack/schema.ts';
import { walkOf } from '../../formats/stack/tiling.ts';
import { writeLayer } from '../../formats/stack/write-layer.ts';
import { STACK_EXTENSION, STACK_MANIFEST } from '../../formats/table.ts';
import type { Exporter } from '../common/exporter.ts';
import { warnOfLosses } from '../common/losses.ts';

const PACKED_FOLDER = 'packed';

async function writeLayers(
  scan: Scan,
  raster: Raster,
  fields: PlacedField[],
  root: string,
  job: Job,
): Promise<StoredLayer[]> {
  const depth = await countLayers(raster, job.phase('Writing images', 0, 0));
  const count = depth > MAX_LAYERS ? 2 : depth;
  const walk = raster.order && walkOf(raster.layout, raster.order);
  const layers: StoredLayer[] = [];
  for (let layer = 0; layer < count; layer++) {
    const phase = job.phase('Writing images', layer / count, (layer + 1) / count);
    const packed =
      layer > 0 && depth > MAX_LAYERS ? await packHidden(scan, raster, phase.phase('Sorting', 0, 0)) : null;
    const folder = packed ? PACKED_FOLDER : layer > 0 ? `layer-${layer + 1}` : '';
    const request = {
      ...(packed ? { raster: packed, layer: 0 } : { raster, layer }),
      folder: join(root, folder),
      images: imagesOf(fields, walk !== null, packed !== null),
      walk,
    };
    const size = packed ? { width: packed.width, height: packed.height } : undefined;
    layers.push({ folder, packed: size, ...(await writeLayer(request, phase)) });
  }
  return layers;
}

export const exportStack: Exporter = async ([scan], target, { orientation }, job) => {
  const { header } = scan;
  const root = join(target.folder, target.stem + STACK_EXTENSION);
  if (header.records > MAX_RECORDS || header.fields.length > MAX_FIELDS) {
    throw new ScanfoldError(
      'limit',
      `a stack holds at most ${MAX_RECORDS} records of ${MAX_FIELDS} fields`,
      placeOf(scan),
    );
  }
  const layout = await layoutOf(scan, orientation, 'image stack', job.phase('Indexing', 0, 0.05));
  warnOfLosses([scan], { format: 'a stack', faces: false }, job);
  if (scan.elementStatistics && !scan.surface)
    job.warn('a stack holds only the points: the other elements of the file are left out');
  const fields = placeFields(header.fields);
  const request = { layout, fields: fields.filter(({ image }) => image).map(withoutPlace), recordNumbers: true };
  const raster = await rasterise(scan, request, job.phase('Decoding', 0.05, 0.4));
  const blobs = new BlobFiles();
  const manifest: Manifest = {
    name: header.name,
    orientation,
    ...raster.layout,
    order: raster.order,
    fields,
    pose: header.pose,
    intensityRange: header.intensityRange,
    colorRange: header.colorRange,
    utm: header.utm,
    changed: scan.changed,
    layers: await writeLayers(scan, raster, fields, root, job.phase('Writing images', 0.4, 0.98)),
    namespaces: header.namespaces,
    metadata: blobs.store(header.metadata, 'blobs', 'scan'),
    fileMetadata: blobs.store(header.fileMetadata, 'blobs', 'file'),
    photos: header.photos.map((photo, at) => ({
      ...photo,
      metadata: blobs.store(photo.metadata, 'photos', `${at + 1}`),
    })),
  };
  const inputs = blobs.files.map(({ file, blob }) => ({ path: join(root, file), blob }));
  const largest = inputs.reduce((most, { blob }) => Math.max(most, blob.length), 1);
  await job.phase('Writing photos', 0.98, 1).all('stack.writeBlob', inputs, 2 * largest);
  await job.run('stack.writeManifest', { path: join(root, STACK_MANIFEST), manifest });
};
