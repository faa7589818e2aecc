import type { Job } from '../../base/jobs/job.ts';
import { parseCrs } from '../../scan/crs/epsg.ts';
import { isInMetres, unitsOfCrs, withUnit, wktText } from '../../scan/crs/wkt.ts';
import { nodeAt, numberAt, OWN_PREFIX, stringAt, withChild, type MetadataStructure } from '../../scan/metadata.ts';
import { deriveScan } from '../../scan/parts.ts';
import type { Vector } from '../../scan/pose.ts';
import { GRID_NODE } from '../../scan/recovered-grid.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import { isUnitsNotice, poseInMetres, sizesOf, times, type Unit } from '../../scan/units.ts';
import { statedViewpoint, withViewpoint } from '../../scan/viewpoint.ts';
import { SCANNER, SCANNER_PARTS } from '../../scan/with-pose.ts';
import { scaledField } from './rescale.ts';

const CRS = 'coordinateMetadata';

function withScaled(parent: MetadataStructure, [step, ...rest]: string[], factor: number): MetadataStructure {
  const node = nodeAt(parent, step);
  if (node?.type === 'structure' && rest.length > 0) return withChild(parent, step, withScaled(node, rest, factor));
  const value = rest.length === 0 ? numberAt(node) : undefined;
  return value && Number.isFinite(value) ? withChild(parent, step, { type: 'float', value: value * factor }) : parent;
}

const withScaledPoint = (parent: MetadataStructure, path: string[], factors: Vector): MetadataStructure =>
  factors.reduce((root, factor, axis) => withScaled(root, [...path, 'xyz'[axis]], factor), parent);

function scaledMetadata({ metadata }: ScanHeader, factors: Vector): MetadataStructure {
  // Writers measure the bounds again.
  for (const name of ['cartesianBounds', 'sphericalBounds']) metadata = withChild(metadata, name, undefined);
  metadata = withScaled(metadata, [GRID_NODE, `${OWN_PREFIX}:spacing`], factors[0]);
  return withScaledPoint(metadata, [SCANNER, SCANNER_PARTS[0]], factors);
}

/** The coordinate system for coordinates that were so many metres a unit, and now are metres. */
function crsInMetres(
  { fileMetadata, units }: ScanHeader,
  [across, , up]: Vector,
  job: Pick<Job, 'warn'>,
): MetadataStructure {
  const text = stringAt(fileMetadata, CRS) ?? '';
  const crs = parseCrs(text);
  const stated = crs ? unitsOfCrs(crs) : { angular: false };
  // What an earlier conversion left is in metres, but rests on the unit that is now overruled.
  const wasConverted = units?.converted && units.ofCrs;
  if (!wasConverted && (crs ? isInMetres(stated) : !/f(oo|ee)t|\bft(US)?\b/i.test(text))) return fileMetadata;
  if (crs && !wasConverted && (stated.across ?? 1) === across && (stated.up ?? stated.across) === up)
    return withChild(fileMetadata, CRS, { type: 'string', value: wktText(withUnit(crs, 1)) });
  if (text) job.warn('the coordinate system is in other units than those given, so it is dropped');
  return withChild(fileMetadata, CRS, undefined);
}

/** The scan in metres, from the unit that the user gives, or else from that of its file. */
export function inMetres(scan: Scan, unit: Unit | undefined, job: Pick<Job, 'warn'>): Scan {
  const { header } = scan;
  const { units } = header;
  const metres = sizesOf(units, unit);
  const factors = metres.map((size, axis) => size / (units?.converted ? units.metres[axis] : 1)) as Vector;
  const scales = factors.some((factor) => factor !== 1);
  if (!scales && units?.converted) return scan;
  const fileMetadata = crsInMetres(header, metres, job);
  if (!scales && !units && fileMetadata === header.fileMetadata) return scan;

  const converted: ScanHeader = {
    ...header,
    fileMetadata,
    units: { ...units, metres, converted: true },
    pose: poseInMetres(header, factors),
    warnings: header.warnings.filter((warning) => !unit || !isUnitsNotice(warning)),
  };
  if (!scales) return { ...scan, header: converted, changed: true };
  converted.fields = header.fields.map((field) => scaledField(field, factors));
  converted.metadata = scaledMetadata(header, factors);
  converted.photos = header.photos.map((photo) => ({
    ...photo,
    metadata: withScaledPoint(photo.metadata, ['pose', 'translation'], factors),
  }));
  const viewpoint = statedViewpoint(header);
  const moved = viewpoint && { ...viewpoint, position: times(viewpoint.position, factors) };
  return deriveScan(scan, moved ? withViewpoint(converted, moved) : converted, 'operations.rescale', () => factors);
}
