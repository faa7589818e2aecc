// The files that people and programs leave beside a stack's own images.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, parse, posix } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';

const READABLE = /\.(png|tiff?)$/i;
const OTHER_IMAGE =
  /\.(jpe?g|jfif|jp2|jxl|bmp|gif|webp|avif|heic|tga|exr|hdr|p[bgpnf]m|ps[db]|xcf|kra|ora|pdn|afphoto)$/i;
/** Backups, and what GIS programs note about an image. */
const SIDECAR = /(\.(xml|ovr|aux|[tp][a-z]w|wld|prj|qml|xmp|json|bak|old|orig|tmp)|~|_original)$/i;
const GDAL_NOTES = /\.aux\.xml$/i;
const MAX_NOTES_BYTES = 1 << 20;

const folded = (name: string): string => name.normalize().toLowerCase();

/** `color.JPG` and `color.png.tif` are twins of `color.png`. */
const isTwin = (name: string, file: string): boolean =>
  !SIDECAR.test(name) && [file, parse(file).name].map(folded).includes(folded(parse(name).name));

/** The files of one layer's folder. */
export class Neighbours {
  readonly #path: string;
  readonly #folder: string;
  readonly #known: readonly string[];
  readonly #warnings: string[];
  /** Those that stack.json does not name. */
  readonly #others: Set<string>;
  readonly #names: string[];

  constructor(stack: string, folder: string, known: readonly string[], warnings: string[]) {
    [this.#path, this.#folder, this.#known, this.#warnings] = [join(stack, folder), folder, known, warnings];
    const entries = readdirSync(this.#path, { withFileTypes: true });
    this.#names = entries.flatMap((it) => (it.isDirectory() || it.name.startsWith('.') ? [] : it.name)).sort();
    this.#others = new Set(this.#names.filter((name) => !known.includes(name)));
  }

  #warn(name: string, what: string): void {
    this.#warnings.push(`${posix.join(this.#folder, name)} ${what}`);
  }

  /** The file that holds one of the stack's images: itself, or where it is gone, its only twin. */
  find(file: string): string {
    const twins = [...this.#others].filter((name) => isTwin(name, file));
    if (this.#names.includes(file) || twins.length === 0) return file;
    const readable = twins.filter((name) => READABLE.test(name));
    if (readable.length !== 1) {
      const found =
        readable.length > 1
          ? `either of ${readable.join(' and ')} could take its place`
          : `${twins.join(' and ')} cannot take its place`;
      const reason = `it is missing, and ${found}; save the image as ${file}`;
      throw new ScanfoldError('unsupported', reason, { file: join(this.#path, file) });
    }
    this.#others.delete(readable[0]);
    if (folded(readable[0]) !== folded(file)) this.#warn(readable[0], `is read in place of ${file}, which is missing`);
    return readable[0];
  }

  #statesValues(name: string): boolean {
    const path = join(this.#path, name);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > MAX_NOTES_BYTES) return false;
    return /<(NoDataValue|Scale|Offset)\b/.test(readFileSync(path, 'latin1'));
  }

  /** After `find`: the images that may become fields. Warns of whatever else may hold an edit. */
  newImages(): string[] {
    return [...this.#others].filter((name) => {
      const twin = this.#known.find((file) => isTwin(name, file));
      if (twin) this.#warn(name, `is ignored: only a file named ${twin} can take the place of ${twin}`);
      else if (READABLE.test(name) && this.#folder === '') return true;
      else if (READABLE.test(name))
        this.#warn(name, 'is ignored: only an image at the top of the stack becomes a field');
      else if (OTHER_IMAGE.test(name)) this.#warn(name, 'is ignored: it is neither a PNG nor a TIFF image');
      else if (GDAL_NOTES.test(name) && this.#statesValues(name)) {
        this.#warn(name, 'is ignored: NoData, scale and offset count only as tags within a TIFF');
      }
      return false;
    });
  }
}
