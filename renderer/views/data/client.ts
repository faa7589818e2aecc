import type { SnapRequest } from '../../../core/project/fitting/snap.ts';
import type { Snapped } from '../../../core/project/measuring/measurement.ts';
import { unpack } from '../../../core/project/tiles/pure/packet.ts';
import type { PickedRecord, PlaneRequest, Planes } from '../../../core/project/tiles/pure/planes.ts';
import type { CellAddress, Pyramid } from '../../../core/project/tiles/pure/summary.ts';
import { api, ApiError, bytes, checked, json } from '../../state/api.ts';
import { reportError } from '../../state/notices.svelte.ts';
import type { Want } from './node-cache.ts';
import type { PictureRequest } from './pictures.ts';
import { tilesOf, type StationStyle, type Tiles } from './station-style.ts';

const isKind = (error: unknown, ...kinds: ApiError['kind'][]): boolean =>
  error instanceof ApiError && kinds.includes(error.kind);

/** Tiles that have been replaced or are being mended are no news: the new ones come with a new stamp. */
function failed(error: unknown): null {
  if (!isKind(error, 'usage', 'damaged')) reportError(error);
  return null;
}

export const loadPyramid = (tiles: Tiles): Promise<Pyramid | null> =>
  checked(api.views.pyramid.$post({ json: tiles }))
    .then((reply) => reply.json() as Promise<Pyramid>)
    .catch(failed);

const fetchPlanes = ({ stationStyle, address }: Want, planes: PlaneRequest): Promise<Planes | null | undefined> =>
  bytes(api.views.planes.$post({ json: { ...tilesOf(stationStyle), node: address, planes } }))
    .then((packet) => unpack(packet) as Planes)
    .catch((error: unknown) => (isKind(error, 'cancelled') ? undefined : failed(error)));

/** The loads of values and pointFlags that are under way. */
const quickLoads = new Set<Promise<unknown>>();

/**
 * Undefined when the preview of another filter has cut in. Positions and faces take ten times as long to make as
 * values and pointFlags, so they let those go first: the panorama is whole before the other views begin.
 */
export async function loadPlanes(want: Want, planes: PlaneRequest): ReturnType<typeof fetchPlanes> {
  if (planes.geometry || planes.quads) {
    // Twice, because a view asks for a few tiles at a time. More could hold up these for as long as it is panned.
    for (let round = 0; round < 2; round++) await Promise.all(quickLoads);
    return fetchPlanes(want, planes);
  }
  const load = fetchPlanes(want, planes);
  quickLoads.add(load);
  return load.finally(() => quickLoads.delete(load));
}

export const loadRecord = (tiles: Tiles, cell: CellAddress): Promise<PickedRecord | null> =>
  json(api.views.record.$post({ json: { ...tiles, cell } })).catch(failed);

export const loadSnap = (tiles: Tiles, request: SnapRequest): Promise<Snapped | null> =>
  json(api.views.snap.$post({ json: { ...tiles, ...request } })).catch(failed);

export const loadSample = (tiles: Tiles, attribute: string): Promise<number[] | null> =>
  json(api.views.sample.$post({ json: { ...tiles, attribute } })).catch(failed);

const asFile = async (call: Parameters<typeof bytes>[0]): Promise<Blob> => new Blob([await bytes(call)]);

/** Null where a mesh has no such texture, or its file is missing. */
export function textureRequest(stationStyle: StationStyle, number: number, longestSide: number): PictureRequest | null {
  if ((stationStyle.pyramid.surface?.textures[number]?.checksum ?? null) === null) return null;
  return {
    name: `${stationStyle.pyramid.stamp}/${number}`,
    longestSide,
    mipmaps: true,
    load: () => asFile(api.views.texture.$post({ json: { ...tilesOf(stationStyle), number } })).catch(failed),
  };
}

export const photoRequest = (stationStyle: StationStyle, longestSide: number): PictureRequest => ({
  name: `${stationStyle.pyramid.stamp}/photo`,
  longestSide,
  mipmaps: false,
  load: () =>
    asFile(api.views.photo.$post({ json: tilesOf(stationStyle) })).catch(
      (error: unknown) => (reportError(error), null),
    ),
});
