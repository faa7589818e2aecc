import type { ExportOptions } from '../../export/common/options.ts';
import type { Edit, Filter, NeighbourFilter } from './edits.ts';

export const DEFAULT_STRAY = { kind: 'stray', distance: 0.02, neighbours: 2 } as const satisfies Filter;
export const DEFAULT_MIXED = { kind: 'mixed', distance: 0.01, angle: 85 } as const satisfies Filter;

export const needsNeighbours = (filter: Filter): filter is NeighbourFilter =>
  filter.kind === 'stray' || filter.kind === 'mixed';

/** The filters that an export's options ask for. */
export function editsOfOptions(options: ExportOptions): Edit[] {
  const between = (kind: 'range' | 'intensity', min?: number, max?: number): Filter[] =>
    min === undefined && max === undefined ? [] : [{ kind, min, max }];
  return [
    ...between('range', options.minRange, options.maxRange),
    ...between('intensity', options.minIntensity, options.maxIntensity),
    ...(options.removeStray ? [DEFAULT_STRAY] : []),
    ...(options.removeMixed ? [DEFAULT_MIXED] : []),
  ].map((filter) => ({ action: 'filter', filter }));
}
