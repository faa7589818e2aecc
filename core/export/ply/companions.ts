import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Vector } from '../../scan/pose.ts';
import { offsetFileName, offsetFileText } from '../../formats/ply/georeference.ts';
import { textureNameIn, withOwnName, type Texture } from '../../formats/ply/textures.ts';
import type { ExportTarget } from '../common/exporter.ts';

export async function writeOffsetFile({ folder, stem }: ExportTarget, offset: Vector | undefined): Promise<void> {
  if (offset) await writeFile(join(folder, offsetFileName(stem)), offsetFileText(offset), { flag: 'wx' });
}

/**
 * Puts each texture where its comment will lead from the new file. Returns the new names of those whose own name
 * another output has taken for a different image.
 */
export async function copyTextures(textures: readonly Texture[], target: ExportTarget): Promise<Map<string, string>> {
  const renamed = new Map<string, string>();
  for (const [at, { name, found }] of textures.entries()) {
    if (!found || renamed.has(name)) continue;
    const below = withOwnName(found.below, target.stem);
    if (target.claim?.(below, found.file.path) === false)
      renamed.set(name, `${target.stem}_texture${at + 1}${extname(below)}`);
    const path = join(target.folder, renamed.get(name) ?? below);
    await mkdir(dirname(path), { recursive: true });
    await pipeline(createReadStream(found.file.path), createWriteStream(path));
  }
  return renamed;
}

/** The same text, with the comments of renamed textures following them. */
export function withTextureNames<T extends { comments: string[] }>(commented: T, renamed: Map<string, string>): T {
  const comments = commented.comments.map((comment) => {
    const name = renamed.get(textureNameIn(comment) ?? '');
    return name ? `TextureFile ${name}` : comment;
  });
  return { ...commented, comments };
}
