// Types that come from the tables. The build writes them out in full, so that no private type is published.
import type { Operation as Stored } from '../operations/table.ts';
import type { ExportOptions } from '../export/common/options.ts';
import type { KindId as Kind } from '../export/kinds.ts';

/** Without the names of its parts. */
type Nameless<T> = T extends object ? { [Name in keyof T]: Nameless<T[Name]> } : T;
type WithDefaults<Each> = Each extends unknown
  ? Nameless<Pick<Each, ('type' | 'selection') & keyof Each> & Partial<Omit<Each, 'type' | 'selection' | 'across'>>>
  : never;

export type KindId = `${Kind}`;
export type ExportFlags = { [Name in keyof ExportOptions]?: ExportOptions[Name] };
export type Operation = WithDefaults<Stored> & {};
