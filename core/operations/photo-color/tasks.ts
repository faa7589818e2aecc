export { colorize } from './colorize.ts';
export { unpack } from './unpack.ts';
