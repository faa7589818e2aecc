import { printable } from '../../core/base/errors.ts';
import type { FieldInfo, ScanInfo, ScanSummary, ValueSummary } from '../../core/scan/info.ts';
import { describeRecoveredGrid } from '../../core/scan/recovered-grid.ts';
import { describeViewpoint } from '../../core/scan/viewpoint.ts';

import { alignColumns, withCommas } from './terminal.ts';

const SHOWN_METADATA = /^(description|sensor[A-Z]\w+|guid)$/;

const rounded = (value: number | null): string =>
  value === null ? '-' : String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));

function typeText({ type, minimum, maximum, scale, offset }: FieldInfo): string {
  const limits = minimum === undefined || maximum === undefined ? '' : ` ${minimum}..${maximum}`;
  return `${type}${limits}${scale === undefined ? '' : ` x ${rounded(scale)}`}${offset ? ` + ${offset}` : ''}`;
}

const summaryCells = ({ finite, min, max, sum }: ValueSummary): string[] => [
  withCommas(finite),
  ...[min, max, sum].map(rounded),
];

function fieldRows(info: ScanInfo | ScanSummary): string[][] {
  if (!('points' in info))
    return [['Field', 'Stored as'], ...info.fields.map((field) => [field.name, typeText(field)])];
  return [
    ['Field', 'Stored as', 'Finite', 'Min', 'Max', 'Sum'],
    ...info.fields.map((field) => [field.name, typeText(field), ...summaryCells(field)]),
    ...Object.entries(info.elements).flatMap(([element, properties]) =>
      Object.entries(properties).map(([name, summary]) => [`${element}.${name}`, '', ...summaryCells(summary)]),
    ),
  ];
}

function gridText({ grid, firstCell }: ScanInfo): string {
  if (!grid) return 'none';
  const start = firstCell?.column || firstCell?.row ? `, from column ${firstCell.column}, row ${firstCell.row}` : '';
  return `${grid.columns} columns x ${grid.rows} rows${start}`;
}

/** One station, as people read it. */
export function infoText(info: ScanInfo | ScanSummary): string {
  const { pose, utm, viewpoint, recoveredGrid: recovered } = info;
  const facts = [
    ['File', `${info.file} (${info.format.toUpperCase()})`],
    ['Records', withCommas(info.records) + ('points' in info ? `, of which ${withCommas(info.points)} points` : '')],
    ['Columns', info.columns ?? ''],
    ['Faces', info.faces ? withCommas(info.faces) : ''],
    ['Grid', gridText(info)],
    ['Recovered', recovered ? describeRecoveredGrid({ ...recovered, spacing: Number(!recovered.lattice) }) : ''],
    ['Viewpoint', viewpoint ? describeViewpoint(viewpoint) : 'not stated; --stats looks for it'],
    ['Position', pose.translation.join(' ')],
    pose.rotation
      ? ['Rotation', `${pose.rotation.map(rounded).join(' ')} (w x y z)`]
      : ['Matrix', pose.matrix.join(' ')],
    ['UTM zone', utm ? `${utm.zone} ${utm.north ? 'north' : 'south'}` : ''],
    ['Photos', info.photos ? String(info.photos) : ''],
    ...Object.entries(info.metadata).flatMap(([path, value]) =>
      SHOWN_METADATA.test(path) ? [[path, `${value}`]] : [],
    ),
  ].filter(([, value]) => value !== '');
  const table = (rows: string[][]): string[] =>
    alignColumns(
      rows.map((row) => row.map(printable)),
      '  ',
    );
  return [printable(info.name), ...table(facts), '', ...table(fieldRows(info))].join('\n');
}
