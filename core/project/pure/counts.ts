import { isWhole } from '../../operations/evaluate.ts';
import { isMask, type Mask } from '../../operations/table.ts';
import type { Station } from './station.ts';

export interface Counted {
  /** How many points the station has, and then how many are left after each of its masks. */
  left: number[];
  warnings: string[];
}

export const masksOf = ({ operations }: Station): Mask[] => operations.filter(isMask);

/** What a mask may depend on besides its station's records: every station's place, and for a thinning their edits. */
export function siteStamps(stations: readonly Station[]): (mask: Mask) => string {
  const hashOf = (text: string): string => {
    let [a, b] = [0, 0];
    for (let i = 0; i < text.length; i++) {
      a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
      b = (Math.imul(b, 31) + text.charCodeAt(i)) | 0;
    }
    return `${a} ${b}`;
  };
  let places: string | undefined;
  let edits: string | undefined;
  return (mask) => {
    if (!isWhole(mask, true)) return '';
    places ??= hashOf(
      JSON.stringify(stations.map(({ id, content, pose, source }) => [id, content, pose, source.missing])),
    );
    return mask.type === 'thin' && mask.across
      ? places + (edits ??= hashOf(stations.map(({ editStamp }) => editStamp).join()))
      : places;
  };
}
