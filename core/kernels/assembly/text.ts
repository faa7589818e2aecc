// The routines of core/text/kernel.ts.
export * from './columns';
export { results } from './text/blocks';
export { count } from './text/count';
export { parse } from './text/parse';
export { takeColumns } from './text/take';
