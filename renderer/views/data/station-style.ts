import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
import type { PlaneRequest } from '../../../core/project/tiles/pure/planes.ts';
import type { Pyramid } from '../../../core/project/tiles/pure/summary.ts';

/** How values become colours. Three channels are stretched from a `range` within 0 to 1. */
export interface Paint {
  range: ValueRange;
  colormap: string;
  brightness: number;
  /** One colour for everything, as RGB from 0 to 1. */
  tint: [number, number, number] | null;
}

/** A station as a view is to show it. */
export interface StationStyle {
  id: number;
  pyramid: Pyramid;
  needs: PlaneRequest;
  paint: Paint;
}

/** One build of one station's pyramid. */
export interface Tiles {
  station: number;
  stamp: string;
}

export const tilesOf = ({ id, pyramid }: Pick<StationStyle, 'id' | 'pyramid'>): Tiles => ({
  station: id,
  stamp: pyramid.stamp,
});

/** Tells a pyramid from other builds, and from itself in another place. */
export const placingOf = ({ stamp, header }: Pyramid): string => stamp + JSON.stringify(header.pose);

/** Equal for things that draw the same, so that a change elsewhere in a station costs no frame. */
export const signatureOf = (content: object | null): string =>
  JSON.stringify(content, (key, value: unknown) => (key === 'pyramid' ? placingOf(value as Pyramid) : value));
