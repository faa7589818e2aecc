import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, posix, relative, sep } from 'node:path';
import { fileRef, type FileRef, type SourceRef } from '../../base/io/source.ts';
import type { PlyHeader } from './codec/model.ts';
import { allComments } from './notes.ts';

export interface Texture {
  /** As the comment gives it. */
  name: string;
  /** Where it was found below the file's folder, spelt as in the comment and with forward slashes. */
  found?: { below: string; file: FileRef };
  problem?: string;
}

const TEXTURE_COMMENT = /^\s*TextureFile\s+(.+)$/is;
/** Exports copy textures, so a comment must not be able to name just any file. */
const IMAGE = /\.(png|jpe?g|bmp|tga|tiff?|webp|gif|dds|exr|hdr|p[pgn]m)$/i;
const MAX_TEXTURES = 1000;

/** `<this>` stands for the name of the file that uses the texture. */
export const withOwnName = (path: string, stem: string): string => path.replaceAll('<this>', () => stem);

export const textureNameIn = (comment: string): string | undefined =>
  TEXTURE_COMMENT.exec(comment)?.[1].replace(/^"(.*)"$/, '$1');

const fold = (name: string): string => name.normalize('NFC').toLowerCase();

/** Follows a relative path step by step, ignoring letter case as the writer's system may have. Null if it leads out. */
function resolveBelow(root: string, below: string): string | null {
  let path = root;
  for (const step of below.split('/')) {
    const entry = existsSync(join(path, step)) ? step : readdirSync(path).find((name) => fold(name) === fold(step));
    path = realpathSync(join(path, entry ?? step));
    const within = relative(root, path);
    if (within.split(sep)[0] === '..' || isAbsolute(within)) return null;
  }
  return path;
}

function findTexture(name: string, modelPath: string): Texture {
  const path = posix.normalize(name.replaceAll('\\', '/'));
  if (!IMAGE.test(path)) return { name, problem: 'is not an image file' };
  // Writers often leave a path of their own machine, while the image itself lies beside the file.
  let outside = /^(\/|\.\.\/)|:/.test(path);
  for (const below of new Set([...(outside ? [] : [path]), path.replace(/^.*[/:]/, '')])) {
    try {
      const real = resolveBelow(realpathSync(dirname(modelPath)), withOwnName(below, parse(modelPath).name));
      if (real) return { name, found: { below, file: fileRef(real) } };
      outside = true;
    } catch {
      // Whatever keeps it from being read, it is missing.
    }
  }
  return { name, problem: outside ? "lies outside the file's folder and is not read" : 'is missing' };
}

/** One for each TextureFile comment, in order. */
export function texturesOf(header: PlyHeader, source: SourceRef): Texture[] {
  const names = allComments(header).flatMap((comment) => textureNameIn(comment) ?? []);
  return names.map((name, at) => {
    if (at >= MAX_TEXTURES) return { name, problem: `is over the limit of ${MAX_TEXTURES} textures` };
    return 'bytes' in source ? { name, problem: 'is missing' } : findTexture(name, source.path);
  });
}

export function textureWarnings(textures: readonly Texture[]): string[] {
  const faulty = textures.slice(0, MAX_TEXTURES + 1).filter(({ problem }) => problem);
  return faulty.map(({ name, problem }) => `the texture "${name}" ${problem}`);
}
