import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ExportTarget } from '../../../export/exporter.ts';
import type { Vector } from '../../../scan/pose.ts';
import { offsetFileName, offsetFileText } from '../georeference.ts';
import { withOwnName, type Texture } from '../textures.ts';

export async function writeOffsetFile({ folder, stem }: ExportTarget, offset: Vector | undefined): Promise<void> {
  if (offset) await writeFile(join(folder, offsetFileName(stem)), offsetFileText(offset), { flag: 'wx' });
}

/** Puts each texture where its unchanged comment will lead from the new file. */
export async function copyTextures(textures: readonly Texture[], { folder, stem }: ExportTarget): Promise<void> {
  for (const { found } of textures) {
    if (!found) continue;
    const path = join(folder, withOwnName(found.below, stem));
    await mkdir(dirname(path), { recursive: true });
    await pipeline(createReadStream(found.file.path), createWriteStream(path));
  }
}
