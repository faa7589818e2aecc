import { integerStorage, ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import { checkGridSize } from '../../scan/grid.ts';
import { newHeader } from '../../scan/memory-scan.ts';
import { structure, type MetadataStructure } from '../../scan/metadata.ts';
import { IDENTITY_POSE, type Vector } from '../../scan/pose.ts';
import { PART_RECORDS, type Part, type Scan } from '../../scan/scan.ts';
import { hash } from './materials.ts';
import { SET_UPS } from './site.ts';

export interface SampleSize {
  columns: number;
  rows: number;
  stations: number;
  /** Without poses, as the scans come from a scanner. */
  unregistered?: boolean;
}

export interface SampleStation {
  columns: number;
  rows: number;
  origin: Vector;
  yaw: number;
  seed: number;
}

export const DEFAULT_SAMPLE: SampleSize = { columns: 1920, rows: 800, stations: 3 };
export const COORDINATE_SCALE = 1e-6;
export const INTENSITY_STEPS = 32767;

/** The layout that real scanners commonly write. */
function sampleFields(columns: number, rows: number): Field[] {
  const field = (role: Role, minimum: number, maximum: number, scale?: number): Field => ({
    name: ROLE_NAMES[role],
    role,
    storage: integerStorage(minimum, maximum),
    minimum,
    maximum,
    ...(scale && { scale, offset: 0 }),
  });
  return [
    ...(['x', 'y', 'z'] as const).map((role) => field(role, -(2 ** 29), 2 ** 29 - 1, COORDINATE_SCALE)),
    field('intensity', 0, INTENSITY_STEPS, 1 / INTENSITY_STEPS),
    ...(['red', 'green', 'blue'] as const).map((role) => field(role, 0, 255)),
    field('row', 0, Math.max(2047, rows - 1)),
    field('column', 0, Math.max(8191, columns - 1)),
    field('invalid', 0, 2),
  ];
}

function setUp(index: number, columns: number, rows: number): SampleStation {
  const [x, y] = SET_UPS[index % SET_UPS.length];
  // Once every spot is taken, the tripod returns a little to the side.
  const shift = (salt: number): number => (index < SET_UPS.length ? 0 : hash(index, salt) - 0.5);
  return {
    columns,
    rows,
    origin: [x + shift(1), y + shift(2), 1.5 + 0.05 * (index % 4)],
    yaw: 0.7 * index,
    seed: 8 * index,
  };
}

const texts = (values: Record<string, string>): MetadataStructure =>
  structure(Object.entries(values).map(([name, value]) => [name, { type: 'string', value }]));

/** Scans of a made-up pump hall. Their records are ray-cast as they are read, so they can be of any size. */
export function sampleScans({ columns, rows, stations, unregistered }: SampleSize): Scan[] {
  const records = columns * rows;
  const grid = { columns, rows, firstColumn: 0, firstRow: 0 };
  checkGridSize(grid, records, {});
  const fields = sampleFields(columns, rows);
  return Array.from({ length: stations }, (_, index) => {
    const input = setUp(index, columns, rows);
    const name = `Station ${index + 1}`;
    const guid = `scanfold-sample-${columns}x${rows}-${index + 1}`;
    const part = (_: unknown, n: number): Part => {
      const first = n * PART_RECORDS;
      return {
        first,
        records: Math.min(PART_RECORDS, records - first),
        fields,
        decoder: { task: 'sample.cast', input },
      };
    };
    return {
      header: newHeader({
        name,
        records,
        fields,
        grid,
        pose: unregistered
          ? IDENTITY_POSE
          : { rotation: [Math.cos(input.yaw / 2), 0, 0, Math.sin(input.yaw / 2)], translation: input.origin },
        intensityRange: [0, 1],
        colorRange: [0, 255],
        metadata: texts({ guid, name, sensorVendor: 'Scanfold', sensorModel: 'Simulated scanner' }),
      }),
      source: { format: 'sample', path: 'sample', index },
      plan: () => Promise.resolve(Array.from({ length: Math.ceil(records / PART_RECORDS) }, part)),
    };
  });
}
