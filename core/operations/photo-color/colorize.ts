import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { COLOR_ROLES, requireAttribute } from '../../scan/attributes/pure/attributes.ts';
import { toLevels, type ValueRange } from '../../scan/attributes/pure/color.ts';
import { valueRangesOf } from '../../scan/attributes/value-ranges.ts';
import { attributeFields, attributeValues } from '../../scan/attributes/values.ts';
import { fieldsWithRoles, fieldWithRole, ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import { withChild } from '../../scan/metadata.ts';
import { deriveScan, readPart, type Derived } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import type { Batch, DecodeRequest, Scan, ScanHeader } from '../../scan/scan.ts';
import { decodePhotos, requirePhotos, type DecodedPhoto } from './decoded-photos.ts';
import { rangeImageOf, type RangeImage } from './occlusion.ts';
import { isAtScanner, placesOf, samplePlaces, type Place } from './places.ts';

interface Colorizing {
  places: Place<DecodedPhoto>[];
  /** Only where a camera stood away from the scanner. */
  ranges: RangeImage | null;
  /** Of the colour that the scan had before, if it had one. */
  formerRange: ValueRange | null;
}

const REPLACED: readonly (Role | undefined)[] = [...COLOR_ROLES, 'colorInvalid'];

const byteField = (role: Role, maximum: number): Field => ({
  name: ROLE_NAMES[role],
  role,
  storage: 'uint8',
  minimum: 0,
  maximum,
});

/** The colour that photos give. */
export const PHOTO_COLOR_FIELDS = COLOR_ROLES.map((role) => byteField(role, 255));

function coloredHeader(header: ScanHeader, hadColor: boolean): ScanHeader {
  const mayLackColor = !hadColor || fieldWithRole(header.fields, 'colorInvalid') !== undefined;
  const added = [...PHOTO_COLOR_FIELDS, ...(mayLackColor ? [byteField('colorInvalid', 1)] : [])];
  const kept = header.fields.map((field) => added.find(({ role }) => role === field.role) ?? field);
  return {
    ...header,
    fields: [...kept, ...added.filter((field) => !kept.includes(field))],
    colorRange: [0, 255],
    metadata: withChild(header.metadata, 'colorLimits', undefined),
  };
}

/** The same scan with 8-bit colour from its photos. A point that no photo shows keeps its colour, or is flagged. */
export function colorFromPhotos(scan: Scan, { keepFormer = true } = {}): Scan {
  const images = requirePhotos(scan, 'colour from photos');
  const hadColor = keepFormer && fieldsWithRoles(scan.header.fields, COLOR_ROLES) !== null;
  const prepare = async (job: Job): Promise<Colorizing> => {
    const places = placesOf(await decodePhotos(scan, images, Infinity, job.phase('Decoding photos', 0, 1)));
    const measuring = job.phase('Measuring', 1, 1);
    return {
      places,
      ranges: places.every(isAtScanner) ? null : await rangeImageOf(scan, measuring),
      formerRange: hadColor ? (await valueRangesOf(scan, measuring, ['color'])).color : null,
    };
  };
  return deriveScan(scan, coloredHeader(scan.header, hadColor), 'photoColor.colorize', prepare);
}

export async function colorize(request: DecodeRequest<Derived<Colorizing>>, context: TaskContext): Promise<Batch> {
  const { part, settings } = request.input;
  const passed = request.wanted.filter((field) => !REPLACED.includes(field.role));
  if (passed.length === request.wanted.length) return readPart(part, passed, context);

  const { fields } = part;
  const { places, ranges, formerRange } = settings;
  const former = formerRange && requireAttribute({ fields, grid: null }, 'color');
  const needed = [...passed, ...pointFields(fields), ...(former ? attributeFields(former, fields) : [])];
  const batch = await readPart(part, needed, context);
  const sampled = samplePlaces(places, ranges, pointsOf(fields, batch));
  const colors = sampled.map((channel) => toLevels(channel, [0, 255]));
  const missing = Uint8Array.from(sampled[0], (red) => (Number.isNaN(red) ? 1 : 0));
  if (former && missing.includes(1)) {
    const before = attributeValues(former, fields, batch);
    before.forEach((values, channel) => {
      const levels = toLevels(values, formerRange);
      for (let i = 0; i < missing.length; i++) if (missing[i]) colors[channel][i] = levels[i];
    });
    for (let i = 0; i < missing.length; i++) if (!Number.isNaN(before[0][i])) missing[i] = 0;
  }
  PHOTO_COLOR_FIELDS.forEach(({ name }, channel) => batch.columns.set(name, colors[channel]));
  batch.columns.set(ROLE_NAMES.colorInvalid, missing);
  return batch;
}
