export { colorize } from './colorize.ts';
export { copyImage } from './export.ts';
export { stitchValues } from './stitch.ts';
export { unpack } from './unpack.ts';
