import { createHash } from 'node:crypto';
import { movedBox } from '../scan/box.ts';
import { motionBetween } from '../scan/pose.ts';
import { isUnitsNotice, poseInMetres, sizesOf } from '../scan/units.ts';
import { operationSchema, poseSchema } from '../operations/schema.ts';
import { isRewrite, unitIn, type Operation } from '../operations/table.ts';
import type { Station, Status, Summary, Version } from './pure/station.ts';

/** What only decoding tells of a station. Its bounds are at the file's pose, and it holds while `content` is the station's. */
export type Measured = Pick<Station, 'content' | 'points' | 'bounds' | 'grid' | 'fields' | 'warnings' | 'remarks'>;

export interface StationRow {
  id: number;
  name: string;
  tags: string;
  notes: string;
  visible: number;
  pose: string | null;
  version: number;
  versions: string;
  scan: number;
  operations: string;
  summary: string;
  measured: string | null;
  source: number;
  path: string;
  format: string;
  size: number;
  modified: number;
  fingerprint: string;
  columns: string | null;
}

export const SELECT_STATIONS = `
  SELECT s.id, s.name, s.tags, s.notes, s.visible, s.pose, s.version,
    v.scan, v.operations, v.summary, v.measured, v.source,
    f.path, f.format, f.size, f.modified, f.fingerprint, f.columns,
    (SELECT json_group_array(json_object('id', id, 'label', label, 'created', created))
      FROM versions WHERE station = s.id) AS versions
  FROM stations s JOIN versions v ON v.id = s.version JOIN sources f ON f.id = v.source
  WHERE NOT s.removed`;

export const WAITING: Status = { state: 'waiting', problem: null, stamp: null };

const digest = (text: string): string => createHash('sha1').update(text).digest('hex').slice(0, 16);

export const CONTENT_NAME = /^[0-9a-f]{16}$/;

const operationsIn = (row: Pick<StationRow, 'operations'>): Operation[] =>
  operationSchema.array().parse(JSON.parse(row.operations));

/** The source and its time are part of it, because a fingerprint can miss a small difference. */
export function contentOf(
  row: Pick<StationRow, 'source' | 'fingerprint' | 'modified' | 'scan' | 'operations' | 'columns'>,
): string {
  const rewrites = operationsIn(row).filter(isRewrite);
  const parts = [row.source, row.fingerprint, row.modified, row.scan, rewrites.length && JSON.stringify(rewrites)];
  return digest([...parts, ...(row.columns === null ? [] : [row.columns])].join());
}

/** The header as it is in metres. */
export function summaryIn(row: Pick<StationRow, 'summary' | 'operations'>): Summary {
  const summary = JSON.parse(row.summary) as Summary;
  const unit = unitIn(operationsIn(row));
  const warnings = summary.warnings.filter((warning) => !unit || !isUnitsNotice(warning));
  return { ...summary, warnings, pose: poseInMetres(summary, sizesOf(summary.units, unit)) };
}

export function stationOf(row: StationRow, missing: boolean, statusOf: (content: string) => Status): Station {
  const { id, name, notes, version, path, format, size, fingerprint, scan } = row;
  const content = contentOf(row);
  const summary = summaryIn(row);
  const stored = JSON.parse(row.measured ?? 'null') as Measured | null;
  const measured = stored?.content === content ? stored : null;
  const pose = row.pose === null ? null : poseSchema.parse(JSON.parse(row.pose));
  const bounds = measured?.bounds ?? null;
  return {
    ...summary,
    points: null,
    ...measured,
    ...{ pose: pose ?? summary.pose, filePose: summary.pose, moved: pose !== null },
    bounds: bounds && pose ? movedBox(bounds, motionBetween(summary.pose, pose)) : bounds,
    ...statusOf(content),
    ...{ id, name, notes, version, content },
    tags: JSON.parse(row.tags) as string[],
    visible: row.visible !== 0,
    warnings: [...new Set([...summary.warnings, ...(measured?.warnings ?? [])])],
    source: {
      id: row.source,
      path,
      format,
      size,
      fingerprint,
      scan,
      missing,
      ...(row.columns !== null && { columns: row.columns }),
    },
    versions: JSON.parse(row.versions) as Version[],
    operations: operationsIn(row),
    editStamp: digest(row.operations),
  };
}
