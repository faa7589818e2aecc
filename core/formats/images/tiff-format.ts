export const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planar: 284,
  resolutionUnit: 296,
  predictor: 317,
  colorMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  pixelScale: 33550,
  tiePoint: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoText: 34737,
  gdalMetadata: 42112,
  gdalNodata: 42113,
} as const;

export const VALUE_TYPE = { byte: 1, ascii: 2, short: 3, long: 4, rational: 5, double: 12, long8: 16 } as const;
export const COMPRESSION = { none: 1, lzw: 5, deflate: 8, packBits: 32773, oldDeflate: 32946, zstd: 50000 } as const;
export const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3 } as const;
export const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 } as const;
export const SAMPLE_FORMAT = { uint: 1, int: 2, float: 3, undefined: 4 } as const;
export const VERSION = { classic: 42, big: 43 } as const;
