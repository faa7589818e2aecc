import type { Estimate, Outline } from '../../common/forecast.ts';
import type { ExportOptions } from '../../common/options.ts';

/** Of a station's view all around. It has three pixels from point to point, and most of a sphere is scanned. */
const surroundPixels = ({ points, photoBytes }: Outline): number => Math.max(1e6, 10 * points, 4 * photoBytes);

export const tourBytes = (station: Outline, { stationSize }: ExportOptions): number =>
  Math.min(0.9e6 * stationSize, 0.5e6 + 0.25 * surroundPixels(station));

export const colmapBytes: Estimate = (stations, { format, faceSize, maxPoints }) => {
  const pixelsOf = (station: Outline): number =>
    6 * (faceSize ? faceSize ** 2 : Math.min(1600 ** 2, surroundPixels(station) / 8));
  const pixels = stations.reduce((sum, station) => sum + pixelsOf(station), 0);
  const points = stations.reduce((sum, station) => sum + station.points, 0);
  return pixels * (format === 'png' ? 1.2 : 0.25) + 110 * Math.min(0.9 * maxPoints, points);
};
