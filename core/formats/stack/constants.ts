export const FORMAT_NAME = 'scanfold-stack';
export const VERSION = 1;
/** Record numbers are 32 bits wide. */
export const MAX_RECORDS = 2 ** 32 - 1;
export const MAX_FIELDS = 4096;
export const MAX_MANIFEST_BYTES = 128 << 20;
/** With more records than this in a cell, all but the first go into one packed layer. */
export const MAX_LAYERS = 8;
/** In a mask: the cell has a record. */
export const WHITE = 255;
