import { PHOTO_KINDS } from '../../core/scan/photos/photos.ts';
import type { Station } from '../../core/project/pure/station.ts';
import type { PhotoEntry } from '../../core/api/routes/photos.ts';
import { api, json, ofStation } from './api.ts';

export const photosOf = (id: number): Promise<PhotoEntry[]> => json(api.photos[':id'].$get(ofStation(id)));

export const photoUrl = ({ id, content }: Station, position: number): string =>
  String(api.photos[':id'].image.$url({ ...ofStation(id), query: { position: String(position), of: content } }));

export const describePhoto = ({ kind, width, height }: PhotoEntry): string =>
  `${PHOTO_KINDS[kind].label} · ${width} × ${height}`;
