import { wktText, type WktNode } from '../../scan/crs/wkt.ts';
import { TAG } from './tiff-format.ts';

/** What makes a TIFF a GeoTIFF. */
export interface GeoTags {
  /** For x and then y: what a column adds, what a row adds, and the value at the image's corner. */
  placement: number[];
  /** The key directory, and the text that it refers to. */
  keys: number[];
  text: string;
}

const KEY = { model: 1024, raster: 1025, projected: 3072, citation: 3073 };
const [PROJECTED, PIXEL_IS_AREA, USER_DEFINED] = [1, 1, 32767];

const childOf = ({ members }: WktNode, keyword: RegExp): WktNode | undefined =>
  members.find((member): member is WktNode => typeof member !== 'string' && keyword.test(member.keyword));

/** By its EPSG code where it has one. Else its whole text goes where Esri's programs and GDAL look for it. */
export function geoKeysOf(crs: WktNode | null): Omit<GeoTags, 'placement'> {
  const kind = /^PROJ(ECTED)?CR?S$/;
  const system = crs && (kind.test(crs.keyword) ? crs : childOf(crs, kind));
  if (!system) return { keys: [], text: '' };
  const id = childOf(system, /^(AUTHORITY|ID)$/);
  const code = Number(id ? /"EPSG","?(\d+)/i.exec(wktText(id))?.[1] : NaN);
  const text = code < USER_DEFINED ? '' : `ESRI PE String = ${wktText(system).replace(/[^ -{}~]/g, '_')}|`;
  const entries = [
    [KEY.model, 0, 1, text ? USER_DEFINED : PROJECTED],
    [KEY.raster, 0, 1, PIXEL_IS_AREA],
    text ? [KEY.citation, TAG.geoText, text.length, 0] : [KEY.projected, 0, 1, code],
  ];
  return { keys: [1, 1, 0, entries.length, ...entries.flat()], text };
}
