import type { Edit, Filter } from './edits.ts';

const rounded = (value: number): number => Number(value.toPrecision(4));

function describeFilter(filter: Filter): string {
  if (filter.kind === 'stray') return 'Hide stray points';
  if (filter.kind === 'mixed') return 'Hide mixed edges';
  const { kind, min, max } = filter;
  const from = min === undefined ? '' : ` from ${rounded(min)}`;
  const to = max === undefined ? '' : ` up to ${rounded(max)}`;
  if (!from && !to) return `Keep any ${kind}`;
  return `Keep ${kind}${from}${to}${kind === 'range' ? ' m' : ''}`;
}

/** A short label for a list of edits, or for an Undo command. */
export function describeEdit(edit: Edit): string {
  if (edit.action === 'filter') return describeFilter(edit.filter);
  const { shape } = edit.selection;
  return `${edit.action === 'hide' ? 'Hide' : 'Restore'} ${shape === 'all' ? 'all points' : `by ${shape}`}`;
}
