import type { Grid } from '../scan/grid.ts';
import type { CellSelection } from './schema.ts';

type Point = [column: number, row: number];
/** Rows from the first number up to the second, as continuous coordinates. */
type Span = [from: number, to: number];

/** A shape that goes round more often than this is cut off there. No hand draws one. */
const MAX_TURNS = 8;

/** Even-odd rule, so a lasso that crosses itself behaves as in image editors. */
function lassoSpans(points: Point[], column: number): Span[] {
  const crossings: number[] = [];
  for (let at = 0, before = points.length - 1; at < points.length; before = at++) {
    const [a, b] = [points[before], points[at]];
    if (a[0] <= column !== b[0] <= column) crossings.push(a[1] + ((column - a[0]) / (b[0] - a[0])) * (b[1] - a[1]));
  }
  crossings.sort((a, b) => a - b);
  return Array.from({ length: crossings.length / 2 }, (_, pair) => [crossings[2 * pair], crossings[2 * pair + 1]]);
}

/** Where the line u = 0 meets the points within 1 of a segment. That set is convex, so it is one span or none. */
function capsuleSpan(au: number, av: number, bu: number, bv: number): Span | null {
  if (Math.min(au, bu) > 1 || Math.max(au, bu) < -1) return null;
  const rim: number[] = [];
  for (const [u, v] of [
    [au, av],
    [bu, bv],
  ]) {
    if (Math.abs(u) <= 1) rim.push(v - Math.sqrt(1 - u * u), v + Math.sqrt(1 - u * u));
  }
  const [du, dv] = [bu - au, bv - av];
  const length = Math.hypot(du, dv);
  for (const side of [-1, 1]) {
    const along = ((side * dv) / length - au) / du;
    if (along >= 0 && along <= 1) rim.push(av + along * dv + (side * du) / length);
  }
  return rim.length > 0 ? [Math.min(...rim), Math.max(...rim)] : null;
}

function brushSpans(points: Point[], [across, down]: Point, column: number): Span[] {
  const spans: Span[] = [];
  points.forEach((b, at) => {
    const a = points[Math.max(0, at - 1)];
    const span = capsuleSpan((a[0] - column) / across, a[1] / down, (b[0] - column) / across, b[1] / down);
    if (span) spans.push([span[0] * down, span[1] * down]);
  });
  return spans;
}

function extentOf(selection: CellSelection, axis: 0 | 1): Span {
  const reach = selection.shape === 'brush' ? selection.radius[axis] : 0;
  const values = selection.points.map((point) => point[axis]);
  return [values.reduce((a, b) => Math.min(a, b)) - reach, values.reduce((a, b) => Math.max(a, b)) + reach];
}

/** The shifts, by whole turns, that bring some of an extent onto a grid axis. */
function turnsOf([low, high]: Span, first: number, period: number): number[] {
  const firstTurn = Math.floor((low - first) / period);
  const count = Math.min(MAX_TURNS, Math.floor((high - first) / period) - firstTurn + 1);
  return Array.from({ length: count }, (_, turn) => (firstTurn + turn) * period);
}

/** Sorted and apart, as the first row of each and the row after its last. A cell is in where its centre is. */
function wholeRows(spans: Span[]): number[] {
  const bounds: number[] = [];
  for (const span of spans.sort((a, b) => a[0] - b[0])) {
    const [from, to] = [Math.ceil(span[0] - 0.5), Math.ceil(span[1] - 0.5)];
    const last = bounds.length - 1;
    if (last > 0 && from <= bounds[last]) bounds[last] = Math.max(bounds[last], to);
    else if (to > from) bounds.push(from, to);
  }
  return bounds;
}

/** Whether a cell is selected. Each column is worked out once, so a long outline costs no more per cell. */
export function cellTest(selection: CellSelection, grid: Grid): (column: number, row: number) => boolean {
  const [columns, rows] = [extentOf(selection, 0), extentOf(selection, 1)];
  const columnShifts = selection.wrap === 'column' ? turnsOf(columns, grid.firstColumn, grid.columns) : [0];
  const rowShifts = selection.wrap === 'row' ? turnsOf(rows, grid.firstRow, grid.rows) : [0];

  const spansAt = (column: number): Span[] => {
    if (column < columns[0] || column >= columns[1]) return [];
    if (selection.shape === 'brush') return brushSpans(selection.points, selection.radius, column);
    return selection.shape === 'lasso' ? lassoSpans(selection.points, column) : [rows];
  };
  const boundsOf = (column: number): number[] => {
    const spans = columnShifts.flatMap((shift) => spansAt(column + 0.5 + shift));
    return wholeRows(rowShifts.flatMap((shift) => spans.map(([from, to]): Span => [from - shift, to - shift])));
  };

  const known = new Array<number[] | undefined>(grid.columns);
  return (column, row) => {
    const bounds = (known[column - grid.firstColumn] ??= boundsOf(column));
    let passed = 0;
    while (passed < bounds.length && bounds[passed] <= row) passed++;
    return passed % 2 === 1;
  };
}
