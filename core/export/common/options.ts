export type KindId = 'panorama' | 'stack' | 'e57' | 'ptx' | 'ply' | 'mesh' | 'las' | 'photos';

/** Every option of every export, with defaults filled in. An absent member means "off" or "choose for me". */
export interface ExportOptions {
  /** One of the kind's formats. */
  format: string;
  attribute?: string[];
  orientation: 'upright' | 'index';
  projection: 'grid' | 'equirectangular';
  /** Pixels across an equirectangular image. */
  width?: number;
  colormap?: string;
  /** Percent of the values that a stretch clips at each end. */
  stretch: number;
  /** JPEG quality, 1 to 100. */
  quality: number;
  frame: 'project' | 'scanner';
  merge: boolean;
  /** Metres. */
  tileSize?: number;
  indexPacket: boolean;
  /** Degrees of incidence above which a face is cut. */
  maxAngle: number;
  /** Metres. */
  maxEdge?: number;
  step: number;
  /** Millimetres of error that mesh simplification may make. */
  tolerance?: number;
  minRange?: number;
  maxRange?: number;
  minIntensity?: number;
  maxIntensity?: number;
  removeStray: boolean;
  removeMixed: boolean;
  colorFromPhotos: boolean;
  ignoreEdits: boolean;
}

export const DEFAULT_OPTIONS: Omit<ExportOptions, 'format'> = {
  orientation: 'upright',
  projection: 'grid',
  stretch: 1,
  quality: 90,
  frame: 'project',
  merge: false,
  indexPacket: false,
  maxAngle: 85,
  step: 1,
  removeStray: false,
  removeMixed: false,
  colorFromPhotos: false,
  ignoreEdits: false,
};
