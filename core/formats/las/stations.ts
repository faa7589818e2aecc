// Our own variable-length record, which says what LAS has no place for: JSON with an entry for each station.
import type { Grid } from '../../scan/grid.ts';
import { nodeAt, numberAt, stringAt, structure, type MetadataNode } from '../../scan/metadata.ts';
import { GRID_NODE } from '../../scan/recovered-grid.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { Viewpoint } from '../../scan/viewpoint.ts';
import { textAt, type StoredHeader } from './read-header.ts';

type Plain = number | string | { [name: string]: Plain };

export interface StationEntry {
  /** Its point source ID. A file of one station from another LAS file keeps that file's IDs, and has none here. */
  id?: number;
  name: string;
  points?: number;
  grid?: Grid | null;
  /** In the file's coordinates. */
  viewpoint?: Viewpoint;
  /** False if intensities are as another LAS file had them, and may not use all 16 bits. */
  fullScale?: boolean;
  /** How the grid was recovered. */
  recovery?: Plain;
}

export const STATIONS_RECORD = { user: 'Scanfold', id: 1 };
export const NAMES_DESCRIPTION = 'Stations by point source ID';
const MAX_DEPTH = 8;

function plainOf(node: MetadataNode | undefined): Plain | undefined {
  if (node?.type !== 'structure') return stringAt(node) ?? numberAt(node);
  return Object.fromEntries(node.children.map(([name, child]) => [name, plainOf(child)])) as Plain;
}

export const recoveryOf = ({ metadata }: ScanHeader): Plain | undefined => plainOf(nodeAt(metadata, GRID_NODE));

export function recoveryNode(value: unknown, depth = 0): MetadataNode | undefined {
  if (typeof value === 'string') return { type: 'string', value };
  if (typeof value === 'number') return Number.isFinite(value) ? { type: 'float', value } : undefined;
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return undefined;
  return structure(
    Object.entries(value).flatMap(([name, child]): [string, MetadataNode][] => {
      const node = recoveryNode(child, depth + 1);
      return node ? [[name, node]] : [];
    }),
  );
}

export const stationsText = (stations: StationEntry[]): string => JSON.stringify({ stations });

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isVector = (value: unknown): boolean =>
  Array.isArray(value) && value.length === 3 && value.every(Number.isFinite);

const isSound = ({ id, name, points, grid, viewpoint }: StationEntry): boolean =>
  (id === undefined || isCount(id)) &&
  typeof name === 'string' &&
  isCount(points) &&
  (!grid || [grid.columns - 1, grid.rows - 1].every(isCount)) &&
  (!grid || [grid.columns, grid.rows, grid.firstColumn, grid.firstRow].every(Number.isSafeInteger)) &&
  (!viewpoint || (isVector(viewpoint.position) && isVector(viewpoint.up)));

function parsed(text: string): StationEntry[] | null {
  try {
    const { stations } = JSON.parse(text) as { stations: StationEntry[] };
    const ids = new Set(stations.map(({ id }) => id));
    const distinct = ids.size === stations.length && (ids.size === 1 || !ids.has(undefined));
    return stations.length > 0 && distinct && stations.every(isSound) ? stations : null;
  } catch {
    return null;
  }
}

/** The stations that a file of ours lists. Version 0.1 wrote only their names. */
export function readStations(header: StoredHeader, warnings: string[]): StationEntry[] {
  const pieces = header.records(STATIONS_RECORD.user, STATIONS_RECORD.id).map(({ content }) => content);
  const entries = pieces.length > 0 ? parsed(Buffer.concat(pieces).toString()) : undefined;
  if (entries) return entries;
  if (entries === null) warnings.push("the list of stations is damaged, so the scanners' positions are lost");
  const names = header.records('LASF_Spec', 3).find(({ description }) => description === NAMES_DESCRIPTION);
  const lines = names ? [...textAt(names.content).matchAll(/^(\d{1,5}) (.*)$/gm)] : [];
  return [...new Map(lines.map(([, id, name]) => [Number(id), { id: Number(id), name }])).values()];
}
