import { createHash } from 'node:crypto';

const PLAIN = /^\w[\w.-]*$/;
const DIGEST_LENGTH = 6;

/**
 * The stem of the files that a mesh names in its text. MeshLab drops spaces and all but ASCII from such a name, and
 * OBJ gives `#` and a leading `-` a meaning. A stem that has to change gets a digest, so that it stays distinct.
 */
export function companionStem(stem: string): string {
  if (PLAIN.test(stem)) return stem;
  const letters = stem.normalize('NFD').replace(/\p{M}/gu, '');
  const digest = createHash('sha256').update(stem).digest('hex').slice(0, DIGEST_LENGTH);
  return `${letters.replace(/^\W+|[^\w.-]+/g, '_').slice(0, stem.length)}-${digest}`;
}

/** Not the name of the station's own panorama, which may lie in the same folder. */
export const textureName = (stem: string): string => `${companionStem(stem)}.texture.png`;
