// A stack's round trip without files, for one attribute.
import { ScanfoldError, usage } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { distinctNames } from '../base/names.ts';
import { attributesOf, COLOR_ROLES, requireAttribute, type Attribute } from '../scan/attributes/pure/attributes.ts';
import { attributeFields, storedFields } from '../scan/attributes/values.ts';
import { storageOf, widenLimits, type Column, type Field } from '../scan/field.ts';
import { nameOfRole } from '../scan/field-names.ts';
import { deriveScan } from '../scan/parts.ts';
import { pointFields } from '../scan/points.ts';
import { layoutOf } from '../scan/raster/angular-steps.ts';
import type { Orientation } from '../scan/raster/layout.ts';
import { rasterise, type Raster } from '../scan/raster/raster.ts';
import { windowMemory, type Rectangle } from '../scan/raster/window.ts';
import { newRecordMask } from '../scan/record-mask.ts';
import type { Scan } from '../scan/scan.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import { windowsOf } from '../formats/stack/tiling.ts';
import { withoutMasked } from '../operations/clean.ts';
import { sharedColumn } from './columns.ts';
import type { ImageSource, Patch } from './image-blocks.ts';
import { metric } from './pose.ts';
import type { ScanImage } from './types.ts';

/** A caller's image, in shared memory. */
type Given = Partial<Pick<ScanImage, 'width' | 'height' | 'orientation'>> & { data: Column };

const BLOCK = { width: 512, height: 512 };
/** Coordinates and channels as doubles, beside a window's stored values. */
const BYTES_PER_CELL = 100;

const blocksOf = (raster: Raster): Rectangle[] => windowsOf(raster, BLOCK);

const memoryOf = (raster: Raster): number =>
  windowMemory(raster, BLOCK.width * BLOCK.height) + BYTES_PER_CELL * BLOCK.width * BLOCK.height;

async function rasterOf(scan: Scan, fields: Field[], orientation: Orientation = 'upright', job: Job): Promise<Raster> {
  if (!['upright', 'index'].includes(orientation)) throw usage('the orientation must be one of upright, index');
  const layout = await layoutOf(scan, orientation, 'image', job.phase('Indexing', 0, 0.05));
  return rasterise(scan, { layout, fields, recordNumbers: true }, job.phase('Decoding', 0.05, 0.6));
}

async function sourceOf(
  scan: Scan,
  attribute: Attribute,
  orientation: Orientation | undefined,
  job: Job,
): Promise<ImageSource> {
  const { fields } = scan.header;
  const raster = await rasterOf(scan, attributeFields(attribute, fields), orientation, job);
  const looks = attribute.kind === 'normal' || (attribute.kind === 'range' && pointFields(fields)[0].role === 'x');
  return { raster, fields, attribute, viewpoint: looks ? (await viewpointOf(scan, job)).position : undefined };
}

export async function imageOf(
  stored: Scan,
  id: string,
  orientation: Orientation = 'upright',
  job: Job,
): Promise<ScanImage> {
  const scan = metric(stored, job);
  const source = await sourceOf(scan, requireAttribute(scan.header, id), orientation, job);
  const [{ width, height }, { channels }] = [source.raster, source.attribute];
  const data = new Float64Array(width * height * channels);
  const inputs = blocksOf(source.raster).map((block) => ({ ...source, block }));
  let done = 0;
  for await (const pixels of job
    .phase('Drawing', 0.6, 1)
    .map('library.readImageBlock', inputs, memoryOf(source.raster))) {
    const { block } = inputs[done++];
    const length = block.width * channels;
    for (let y = 0; y < block.height; y++)
      data.set(pixels.subarray(y * length, (y + 1) * length), ((block.y + y) * width + block.x) * channels);
  }
  return { width, height, channels, orientation, data };
}

function checkSize({ width, height }: Raster, channels: number, image: Given): void {
  const [across, down] = [image.width ?? width, image.height ?? height];
  if (across !== width || down !== height)
    throw usage(`the image is ${across} x ${down} pixels, and the scan's are ${width} x ${height}`);
  const values = width * height * channels;
  if (image.data.length !== values)
    throw usage(`the image has ${image.data.length} values, and ${width} x ${height} x ${channels} are ${values}`);
}

const patched = (scan: Scan, fields: Field[], patch: Patch): Scan =>
  deriveScan(scan, { ...scan.header, fields }, 'library.patch', () => patch);

async function withNewAttribute(scan: Scan, id: string, image: Given, job: Job): Promise<Scan> {
  const { fields, records } = scan.header;
  const storage = storageOf(image.data);
  const distinct = distinctNames(fields.map(({ name }) => name));
  const roles = id === 'color' ? COLOR_ROLES : id === 'intensity' ? ([id] as const) : null;
  const added: Field[] = roles?.map((role) => ({ name: distinct(nameOfRole(role)), role, storage })) ?? [
    { name: distinct(id), storage },
  ];
  const raster = await rasterOf(scan, [], image.orientation, job);
  checkSize(raster, added.length, image);
  const columns = new Map(added.map(({ name }) => [name, sharedColumn(storage, records)]));
  const inputs = blocksOf(raster).map((block) => ({ raster, block, data: image.data, columns: [...columns.values()] }));
  await job.phase('Writing', 0.6, 1).all('library.spreadImageBlock', inputs, memoryOf(raster));
  return patched(scan, [...fields, ...added], { columns });
}

/** The fields that take an attribute's new values. A range moves all three of a point's coordinates. */
function targetsOf(attribute: Attribute, fields: Field[]): Field[] {
  if (storedFields(attribute, fields)) return attributeFields(attribute, fields);
  const axes = pointFields(fields).filter(({ role }) => role === 'x' || role === 'y' || role === 'z');
  if (attribute.kind === 'range' && axes.length === 3) return axes;
  const own = pointFields(fields).filter(({ role }) => role === attribute.kind);
  if (own.length > 0) return own;
  throw new ScanfoldError('unsupported', `"${attribute.id}" follows from other fields, and cannot be put back`);
}

/** It is the same scan if no pixel differs from its record. */
export async function withImage(stored: Scan, id: string, image: Given, job: Job): Promise<Scan> {
  const scan = metric(stored, job);
  const { fields, records } = scan.header;
  const name = id === 'colour' && !fields.some((field) => field.name === id) ? 'color' : id;
  const attribute = attributesOf(scan.header).find((each) => each.id === name);
  if (!attribute) return withNewAttribute(scan, name, image, job);
  const targets = targetsOf(attribute, fields);
  const source = await sourceOf(scan, attribute, image.orientation, job);
  checkSize(source.raster, attribute.channels, image);

  const columns = new Map(targets.map((field) => [field.name, sharedColumn(field.storage, records)]));
  const [patch, removed] = [{ columns, changed: newRecordMask(records) }, newRecordMask(records)];
  const isCoordinate = pointFields(fields).slice(0, 3).includes(targets[0]);
  const writing = { ...source, data: image.data, targets, patch, ...(isCoordinate && { removed }) };
  const inputs = blocksOf(source.raster).map((block) => ({ ...writing, block }));
  const found = await job.phase('Writing', 0.6, 1).all('library.writeImageBlock', inputs, memoryOf(source.raster));
  const [changes, removes] = [patch.changed, removed].map((mask) => mask.some(Boolean));
  if (!changes && !removes) return stored;

  const widened = fields.map((field) => {
    const [copy, at] = [{ ...field }, targets.indexOf(field)];
    const outgrown = at >= 0 && found.filter((spreads) => widenLimits(copy, spreads[at])).length > 0;
    if (outgrown) job.warn(`the image goes beyond the limits of "${field.name}", which are widened`);
    return copy;
  });
  return withoutMasked(changes ? patched(scan, widened, patch) : scan, removed, job.phase('Writing', 1, 1));
}
