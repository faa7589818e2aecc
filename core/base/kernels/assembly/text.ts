// The routines of core/scan/text/kernel.ts.
export * from './columns';
export { results } from './text/blocks';
export { count } from './text/count';
export { parse } from './text/parse';
export { takeColumns } from './text/take';
export { blankSeparators } from './text/separators';
