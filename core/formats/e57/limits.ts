/** Far above what real files need; a file beyond one is refused before the memory is taken. */
export const MAX_XML_BYTES = 256 << 20;
export const MAX_XML_ELEMENTS = 4_000_000;
export const MAX_XML_DEPTH = 64;
export const MAX_FIELDS = 4096;
/** Of all line groups and other tables of a file together, which are held in memory. */
export const MAX_TABLE_VALUES = 2 ** 25;
/** Constant fields take no room, so a file may claim this many values beyond one for each of its bits. */
export const FREE_VALUES = 2 ** 22;
