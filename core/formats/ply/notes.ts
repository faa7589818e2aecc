import { ScanfoldError } from '../../base/errors.ts';
import type { Grid } from '../../scan/grid.ts';
import { nodeAt, structure, type MetadataNode, type MetadataStructure } from '../../scan/metadata.ts';
import { linearOf, type Matrix, type Pose, type Quaternion, type Vector } from '../../scan/pose.ts';
import { GRID_MEMBERS, type RecoveredGrid } from '../../scan/recovered-grid.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { parseNumber } from '../../scan/text/number.ts';
import type { Viewpoint } from '../../scan/viewpoint.ts';
import type { PlyHeader } from './codec/model.ts';

type Range = [number, number];

/** What a header's comments say of its points. */
export interface Notes {
  utm?: { x: number; y: number; zone: number; north: boolean };
  grid?: Grid;
  pose?: Pose;
  viewpoint?: Viewpoint & { source?: 'given' };
  recovered?: RecoveredGrid;
  /** The coordinates are final, so no offset file applies. */
  projectFrame?: boolean;
  intensityRange?: Range;
  colorRange?: Range;
  /** The names of merged stations, by their number in the property `station`. */
  stations?: string[];
}

const UTM = /^\s*UTM\s+x\s+y\s+zone\s+north\b(.*)$/i;
const OURS =
  /^\s*scanfold\s+(grid|recovered_grid|viewpoint|pose|frame|intensity_range|color_range|station)(?:\s+|$)(.*)$/i;
const GRID_INFO = /^\s*num_(cols|rows)\b/;
const NAMESPACE = { ply: 'urn:scanfold:ply' };

export const allComments = ({ comments, elements }: PlyHeader): string[] => [
  ...comments,
  ...elements.flatMap((element) => element.comments),
];

/** Whether `readNotes` takes a comment's meaning, and `noteComments` writes it anew. */
export const isNote = (comment: string): boolean => UTM.test(comment) || OURS.test(comment);

/** Any text as a comment. */
const oneLine = (text: string): string => text.replace(/[^\P{Cc}\t]|[\p{Zl}\p{Zp}]/gu, ' ').trimEnd();

const misread = (comment: string, wanted: string): ScanfoldError =>
  new ScanfoldError('damaged', `the comment "${comment.slice(0, 200)}" does not give ${wanted}`);

/** The finite numbers that a text holds, with a decimal point or comma, or null if it holds anything else. */
export function numbersIn(text: string): number[] | null {
  const words = text.trim().split(/\s+/);
  const numbers = words.map((word) => parseNumber(word) ?? NaN);
  return numbers.every(Number.isFinite) ? numbers : null;
}

function readUtm(comment: string, rest: string): Notes['utm'] {
  const [, numbers = '', hemisphere = ''] = /^(.*)\s(true|false|[01])$/i.exec(rest) ?? [];
  const [x, y, zone, extra] = numbersIn(numbers) ?? [];
  if (!Number.isInteger(zone) || zone < 1 || zone > 60 || extra !== undefined) {
    throw misread(comment, 'an easting, a northing, a zone from 1 to 60, and True or False');
  }
  return { x, y, zone, north: /^(true|1)$/i.test(hemisphere) };
}

function readOurs(notes: Notes, comment: string, key: string, rest: string): void {
  const numbers = numbersIn(rest) ?? [];
  const translation = numbers.slice(0, 3) as Vector;
  if (key === 'frame') notes.projectFrame = rest.trim().toLowerCase() === 'project';
  else if (key === 'station') (notes.stations ??= []).push(rest.replace(/^\d+\s?/, ''));
  else if (key === 'grid') {
    const [columns, rows, firstColumn, firstRow] = numbers;
    const whole = numbers.length === 4 && numbers.every(Number.isSafeInteger);
    if (!whole || columns < 1 || rows < 1) throw misread(comment, 'a grid');
    notes.grid = { columns, rows, firstColumn, firstRow };
  } else if (key === 'viewpoint') {
    const values = numbersIn(rest.replace(/\sgiven$/, '')) ?? [];
    if (values.length !== 6) throw misread(comment, 'a position and an axis');
    const source = rest.endsWith('given') ? 'given' : undefined;
    notes.viewpoint = { position: values.slice(0, 3) as Vector, up: values.slice(3) as Vector, source };
  } else if (key === 'recovered_grid') {
    const [azimuthStep, elevationStep, filled, spacing] = numbers;
    if (numbers.length !== 4) throw misread(comment, 'two steps, a share and a spacing');
    notes.recovered = { azimuthStep, elevationStep, filled, spacing };
  } else if (key === 'pose') {
    if (numbers.length === 12) notes.pose = { matrix: numbers.slice(3) as Matrix, translation };
    if (numbers.length === 7) notes.pose = { rotation: numbers.slice(3) as Quaternion, translation };
    if (!notes.pose || !linearOf(notes.pose).every(Number.isFinite)) throw misread(comment, 'a pose');
  } else {
    if (numbers.length !== 2) throw misread(comment, 'a range');
    notes[key === 'color_range' ? 'colorRange' : 'intensityRange'] = numbers as Range;
  }
}

export function readNotes(header: PlyHeader): Notes {
  const notes: Notes = {};
  for (const comment of allComments(header)) {
    const [utm, ours] = [UTM.exec(comment), OURS.exec(comment)];
    if (utm) notes.utm = readUtm(comment, utm[1]);
    if (ours) readOurs(notes, comment, ours[1].toLowerCase(), ours[2]);
  }
  return notes;
}

export function noteComments(notes: Notes): string[] {
  const { utm, grid, recovered, viewpoint, pose, projectFrame, intensityRange, colorRange, stations } = notes;
  const decimal = (value: number): string => (Number.isInteger(value) ? value.toFixed(1) : String(value));
  const ours = (key: string, values?: readonly (number | string)[]): string[] =>
    values ? [oneLine(`scanfold ${key} ${values.join(' ')}`)] : [];
  return [
    ...(utm
      ? [`UTM x y zone north ${decimal(utm.x)} ${decimal(utm.y)} ${utm.zone} ${utm.north ? 'True' : 'False'}`]
      : []),
    ...ours('frame', projectFrame ? ['project'] : undefined),
    ...ours('pose', pose && [...pose.translation, ...('matrix' in pose ? pose.matrix : pose.rotation)]),
    ...ours('grid', grid && [grid.columns, grid.rows, grid.firstColumn, grid.firstRow]),
    ...ours('recovered_grid', recovered && GRID_MEMBERS.map((name) => recovered[name])),
    ...ours('viewpoint', viewpoint && [...viewpoint.position, ...viewpoint.up, viewpoint.source ?? '']),
    ...ours('intensity_range', intensityRange?.every(Number.isFinite) ? intensityRange : undefined),
    ...ours('color_range', colorRange?.every(Number.isFinite) ? colorRange : undefined),
    ...(stations ?? []).flatMap((name, at) => ours('station', [at + 1, name])),
  ];
}

/** The rest of the header's free text, in a form that stacks and E57 files carry along. */
export function remarksOf(header: PlyHeader): Pick<ScanHeader, 'metadata' | 'namespaces'> {
  const lists: [string, string[]][] = [
    ['ply:comments', allComments(header).filter((comment) => !isNote(comment))],
    ['ply:objInfo', header.objInfo.filter((info) => !GRID_INFO.test(info))],
  ];
  const children = lists
    .filter(([, texts]) => texts.length > 0)
    .map(([name, texts]): [string, MetadataNode] => [
      name,
      { type: 'vector', heterogeneous: false, items: texts.map((value) => ({ type: 'string', value })) },
    ]);
  return { metadata: structure(children), namespaces: children.length > 0 ? NAMESPACE : {} };
}

/** The reverse of `remarksOf`. */
export function remarksIn(metadata: MetadataStructure): Pick<PlyHeader, 'comments' | 'objInfo'> {
  const texts = (name: string): string[] => {
    const node = nodeAt(metadata, name);
    const items = node?.type === 'vector' ? node.items : [];
    return items.flatMap((item) => (item.type === 'string' ? oneLine(item.value) : []));
  };
  return { comments: texts('ply:comments').filter((comment) => !isNote(comment)), objInfo: texts('ply:objInfo') };
}
