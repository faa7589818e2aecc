import { ScanfoldError } from '../../../base/errors.ts';

export interface Colormap {
  id: string;
  label: string;
  /** Evenly spaced sRGB colours from lowest to highest, as CSS gradients take them. */
  stops: string[];
}

const colormap = (id: string, label: string, stops: string): Colormap => ({
  id,
  label,
  stops: stops.split(' ').map((hex) => `#${hex}`),
});

/** Viridis, Inferno, Cividis and Turbo are close to the maps of those names, not equal to them. */
export const COLORMAPS: readonly Colormap[] = [
  colormap('grey', 'Grey', '000000 ffffff'),
  colormap('viridis', 'Viridis', '440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725'),
  colormap('inferno', 'Inferno', '000004 210c4a 57106e 8a226a bc3754 e45a31 f98e09 f9cb35 fcffa4'),
  colormap('cividis', 'Cividis', '00224e 1a386f 434e6c 61656f 7d7c78 9b9476 bcae6c dec958 fee838'),
  colormap('turbo', 'Turbo', '30123b 466be3 28bceb 32f298 a4fc3c eecf3a fb7e21 d02f05 7a0403'),
  colormap('diverging', 'Blue to red', '3b4cc0 8db0fe dddddd f4987a b40426'),
];

export const COLORMAP_IDS = COLORMAPS.map(({ id }) => id);

/** Red, green and blue for each of 256 levels. */
export function colormapTable(id: string): Uint8Array {
  const stops = COLORMAPS.find((map) => map.id === id)?.stops;
  if (!stops) throw new ScanfoldError('usage', `there is no colour map "${id}"; choose ${COLORMAP_IDS.join(', ')}`);
  return Uint8Array.from({ length: 3 * 256 }, (_, at) => {
    const position = (Math.floor(at / 3) / 255) * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    const digit = 1 + 2 * (at % 3);
    const [from, to] = [below, below + 1].map((stop) => parseInt(stops[stop].slice(digit, digit + 2), 16));
    return Math.round(from + (to - from) * (position - below));
  });
}
