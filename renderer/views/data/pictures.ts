import { LinearFilter, RepeatWrapping, Texture } from 'three';

async function decode(file: Blob, longestSide: number): Promise<ImageBitmap> {
  const whole = await createImageBitmap(file, { colorSpaceConversion: 'none', premultiplyAlpha: 'none' });
  const scale = longestSide / Math.max(whole.width, whole.height);
  if (scale >= 1) return whole;
  const [resizeWidth, resizeHeight] = [whole.width, whole.height].map((side) => Math.ceil(side * scale));
  return createImageBitmap(whole, { resizeWidth, resizeHeight, resizeQuality: 'high' }).finally(() => whole.close());
}

export interface PictureRequest {
  name: string;
  longestSide: number;
  /** Whether it is ever seen from afar. */
  mipmaps: boolean;
  /** Null when there is no such file. */
  load(): Promise<Blob | null>;
}

/** Image files as textures, with their first row at v = 0. */
export class Pictures {
  /** Undefined while loading, and null for one that failed. */
  readonly #textures = new Map<string, Texture<ImageBitmap> | null | undefined>();
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get busy(): boolean {
    return [...this.#textures.values()].includes(undefined);
  }

  /** Starts to load it if need be. */
  get(request: PictureRequest): Texture<ImageBitmap> | null | undefined {
    if (!this.#textures.has(request.name)) void this.#load(request);
    return this.#textures.get(request.name);
  }

  keepOnly(wanted: (name: string) => boolean): void {
    for (const [name, texture] of this.#textures) {
      if (wanted(name)) continue;
      texture?.dispose();
      texture?.image.close();
      this.#textures.delete(name);
    }
  }

  async #load({ name, longestSide, mipmaps, load }: PictureRequest): Promise<void> {
    this.#textures.set(name, undefined);
    const file = await load();
    const image = file && (await decode(file, longestSide).catch(() => null));
    if (!this.#textures.has(name) || this.#textures.get(name)) return image?.close();
    const settings = mipmaps
      ? { wrapT: RepeatWrapping, anisotropy: 4 }
      : { generateMipmaps: false, minFilter: LinearFilter };
    this.#textures.set(
      name,
      image && Object.assign(new Texture(image), settings, { wrapS: RepeatWrapping, needsUpdate: true }),
    );
    this.#onChange();
  }
}
