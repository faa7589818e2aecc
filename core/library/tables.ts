// Types that come from the tables. The build writes them out in full, so that no private type is published.
import type { ExportOptions } from '../export/common/options.ts';
import type { KindId as Kind } from '../export/kinds.ts';

export type KindId = `${Kind}`;
export type ExportFlags = { [Name in Exclude<keyof ExportOptions, 'ignoreEdits'>]?: ExportOptions[Name] };
