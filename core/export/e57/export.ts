import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { decideRanges, doubtsOf } from '../../scan/attributes/value-ranges.ts';
import { fieldWithRole, type Field } from '../../scan/field.ts';
import { stringAt, withChild, type MetadataStructure } from '../../scan/metadata.ts';
import { derivePart, partsOf } from '../../scan/parts.ts';
import type { Photo } from '../../scan/photo.ts';
import { hasCoordinates, pointFields } from '../../scan/points.ts';
import { IDENTITY_POSE, linearOf, quaternionOf } from '../../scan/pose.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import { bakedScan } from '../../formats/e57/bake.ts';
import { withIntegerIndices, withMarkedMisses, type Conforming } from '../../formats/e57/conform.ts';
import { MAX_FIELDS } from '../../formats/e57/limits.ts';
import { withLimits, withStandardNames } from '../../formats/e57/names.ts';
import { text } from '../../formats/e57/nodes.ts';
import { Output, type WrittenRecords } from '../../formats/e57/output.ts';
import { keepsBareNames } from '../../formats/e57/own-fields.ts';
import { namespacesOf, newGuid, rootMetadata } from '../../formats/e57/root-metadata.ts';
import { needsBounds, scanMetadata } from '../../formats/e57/scan-metadata.ts';
import { XmlWriter } from '../../formats/e57/xml-writer.ts';
import type { Exporter } from '../common/exporter.ts';

/** More than rounding a matrix to six decimals explains. */
const NOTABLE_POSE_ERROR = 2e-6;

/** The scan as E57 can hold it: with a rigid pose and three coordinates. */
function conformed(scan: Scan, job: Job): Scan {
  const { fields, pose } = scan.header;
  if (fields.length === 0) throw new ScanfoldError('unsupported', 'no E57, because the file holds no points');
  if (fields.length > MAX_FIELDS) {
    throw new ScanfoldError('limit', `${fields.length} fields are over the limit of ${MAX_FIELDS} for E57`);
  }
  if (!hasCoordinates(fields)) {
    job.warn('the records have no coordinates, so other programs may refuse the file');
    return scan;
  }
  const rotation = quaternionOf(pose);
  const linear = linearOf(pose);
  if (!rotation) {
    job.warn('the pose scales, shears or mirrors, which an E57 pose cannot; that is applied to the points instead');
    return bakedScan(scan, linear, { ...IDENTITY_POSE, translation: pose.translation });
  }
  const error = Math.max(...linearOf({ ...IDENTITY_POSE, rotation }).map((value, at) => Math.abs(value - linear[at])));
  if (error > NOTABLE_POSE_ERROR) {
    job.warn(
      `the pose is rounded to a pure rotation, which moves points by about ${error.toPrecision(1)} of their range`,
    );
  }
  const isFlat = pointFields(fields)[0].role === 'x' && !fieldWithRole(fields, 'z');
  if (!isFlat) return scan;
  job.warn('E57 needs three coordinates, so the points are written as doubles with z = 0');
  return bakedScan(scan, linearOf(IDENTITY_POSE), pose);
}

async function warnOfOtherElements(scan: Scan, job: Job): Promise<void> {
  if (scan.surface) return job.warn('E57 holds no faces, edges or textures; only the points are written');
  for (const name of Object.keys((await scan.elementStatistics?.(job)) ?? {})) {
    if (name !== scan.gridElement)
      job.warn(`E57 holds only the points; the other data of the element "${name}" is left out`);
  }
}

/** Changed data is new data, and no two scans of a file may share a guid. */
function guidFor(scan: Scan, taken: Set<string>, job: Job): string {
  const own = stringAt(scan.header.metadata, 'guid');
  if (own && !scan.changed && taken.has(own))
    job.warn(`several scans have the guid "${own}"; all but the first get a new one`);
  const guid = own && !scan.changed && !taken.has(own) ? own : newGuid();
  taken.add(guid);
  return guid;
}

function photoMetadata({ metadata, unattached }: Photo, scanGuid: string): MetadataStructure {
  const named = stringAt(metadata, 'guid') === undefined ? withChild(metadata, 'guid', text(newGuid())) : metadata;
  return unattached ? named : withChild(named, 'associatedData3DGuid', text(scanGuid));
}

/** Whether any miss lacks its mark shows only while writing, and then the records are written again. */
async function writeRecords(scan: Scan, output: Output, job: Job): Promise<WrittenRecords> {
  const parts = await partsOf(scan, job.phase('Indexing', 0, 0.05));
  const measures = { points: needsBounds(scan), values: await doubtsOf(scan, job) };
  const write = (fields: Field[], markMisses: boolean): Promise<WrittenRecords> => {
    const asStored = !markMisses && fields.every((field, at) => field === scan.header.fields[at]);
    const declared = withStandardNames(fields, (message) => job.warn(message)).map(withLimits);
    const conforming: Conforming = { fields, markMisses };
    const written = asStored ? parts : parts.map((part) => derivePart(part, fields, 'e57.conform', conforming));
    return output.addRecords(written, declared, measures, job.phase('Writing', 0.05, 1));
  };
  const fields = withIntegerIndices(scan.header);
  const takeBack = output.mark();
  const written = await write(fields, false);
  const { notFinite, atOrigin } = written.extents;
  // An E57 goes back record for record, with the zeros that its scanner left unmarked.
  const copied = !scan.changed && scan.header.fileMetadata.children.length > 0;
  if (notFinite === 0 && (atOrigin === 0 || copied)) return written;
  job.warn('records that are not finite, or are misses at 0, 0, 0, are marked invalid');
  takeBack();
  return write(withMarkedMisses(fields), true);
}

export async function writeScans(scans: readonly Scan[], output: Output, job: Job): Promise<void> {
  const warn = (message: string): void => job.warn(message);
  const xml = new XmlWriter(output, job.phase('Writing', 0, 0));
  const headers = scans.map((scan) => scan.header);
  const total = headers.reduce((sum, header) => sum + header.records + 1, 0);
  const guids = new Set<string>();
  const data: string[] = [];
  const images: string[] = [];
  let done = 0;
  for (const original of scans) {
    const phase = job.phase('Writing', done / total, (done += original.header.records + 1) / total);
    try {
      const scan = conformed(original, job);
      await warnOfOtherElements(scan, phase.phase('Indexing', 0, 0));
      const guid = guidFor(scan, guids, job);
      const written = await writeRecords(scan, output, phase);
      const ranges = decideRanges(scan.header, written.extents.values, job);
      const members = await xml.members(scanMetadata(scan, guid, written, ranges, warn));
      data.push(xml.structure('vectorChild', [...members, xml.records('points', written, keepsBareNames(scan))]));
      for (const photo of scan.header.photos) {
        images.push(xml.structure('vectorChild', await xml.members(photoMetadata(photo, guid))));
      }
    } catch (error) {
      throw locate(error, placeOf(original));
    }
  }
  const members = [
    ...(await xml.members(rootMetadata(headers, warn))),
    xml.vector('data3D', data),
    xml.vector('images2D', images),
  ];
  await output.finish(xml.document(members, namespacesOf(headers, warn)), job);
}

export const exportE57: Exporter = async (scans, { folder, stem }, options, job) => {
  const path = join(folder, `${stem}.e57`);
  await writeFile(path, '', { flag: 'wx' });
  const hasFields = ({ header }: Scan): boolean => header.fields.length > 0;
  const merged = scans.some(hasFields) ? scans.filter(hasFields) : scans;
  if (merged.length < scans.length) job.warn('files that hold no points are left out');
  await writeScans(merged, new Output(path, options.indexPacket), job);
};
