import {
  followsPose,
  type NodeAddress,
  type PlaneRequest,
  type Planes,
} from '../../../core/project/tiles/pure/planes.ts';
import { tileName } from '../../../core/project/tiles/pure/summary.ts';
import { placingOf, type Paint, type StationStyle } from './station-style.ts';

export interface Want {
  stationStyle: StationStyle;
  address: NodeAddress;
}

export interface Drawable {
  /** What it has allocated besides its planes. */
  readonly extraBytes?: number;
  dispose(): void;
}

export interface CacheSettings<Made extends Drawable> {
  /** Pieces that are not wanted are dropped beyond this. */
  bytes: number;
  /** Null when the piece cannot be had, and undefined when it should be asked for again. */
  load(want: Want, planes: PlaneRequest): Promise<Planes | null | undefined>;
  make(want: Want, planes: Planes): Made;
  /** A piece has come, or has failed to. */
  onChange(): void;
}

type Plane = keyof PlaneRequest;
type Keys = Partial<Record<Plane, string>>;

interface Entry<Made> {
  stamp: string;
  planes: Planes;
  /** What each plane was last asked for with. */
  keys: Keys;
  made: Made | null;
  paint: Paint;
  bytes: number;
}

/** Browsers open six connections to a host, and the pointer's requests need one. */
const PARALLEL_LOADS = 4;

const nameOf = ({ stationStyle, address }: Want): string =>
  `${stationStyle.pyramid.stamp}/${'chunk' in address ? address.chunk : tileName(address)}`;

function bytesIn(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return typeof value === 'object' && value ? Object.values(value).reduce<number>((sum, v) => sum + bytesIn(v), 0) : 0;
}

/** The pieces of one view. An outdated piece is still drawn until its new planes have come. */
export class NodeCache<Made extends Drawable> {
  readonly #settings: CacheSettings<Made>;
  /** The least recently wanted first. */
  readonly #entries = new Map<string, Entry<Made>>();
  readonly #loading = new Set<string>();
  readonly #keys = new WeakMap<PlaneRequest, Keys>();
  #wants = new Map<string, Want>();

  constructor(settings: CacheSettings<Made>) {
    this.#settings = settings;
  }

  get busy(): boolean {
    return this.#loading.size > 0;
  }

  /** Replaces what is wanted. The most urgent come first. */
  want(wants: readonly Want[]): void {
    this.#wants = new Map(wants.map((want) => [nameOf(want), want]));
    for (const name of this.#wants.keys()) {
      const entry = this.#entries.get(name);
      if (entry && this.#entries.delete(name)) this.#entries.set(name, entry);
    }
    this.#loadMore();
  }

  /** A piece with the paint that suits the values that it has. */
  find(want: Want): { made: Made; paint: Paint } | null {
    const entry = this.#entries.get(nameOf(want));
    if (!entry?.made) return null;
    if (entry.keys.values === this.#keysOf(want.stationStyle).values) entry.paint = want.stationStyle.paint;
    return { made: entry.made, paint: entry.paint };
  }

  /** Frees the pieces of all other stations. */
  keepOnly(stationStyles: readonly StationStyle[]): void {
    const stamps = new Set(stationStyles.map(({ pyramid }) => pyramid.stamp));
    for (const [name, { stamp }] of this.#entries) if (!stamps.has(stamp)) this.#drop(name);
    for (const [name, { stationStyle }] of this.#wants)
      if (!stamps.has(stationStyle.pyramid.stamp)) this.#wants.delete(name);
  }

  #keysOf({ needs, pyramid }: StationStyle): Keys {
    const keyOf = (plane: string, request: unknown): string =>
      JSON.stringify(request) + (plane === 'values' && followsPose(needs.values) ? placingOf(pyramid) : '');
    const keys =
      this.#keys.get(needs) ??
      Object.fromEntries(Object.entries(needs).map(([plane, request]) => [plane, keyOf(plane, request)]));
    this.#keys.set(needs, keys);
    return keys;
  }

  #loadMore(): void {
    for (const [name, want] of this.#wants) {
      if (this.#loading.size >= PARALLEL_LOADS) return;
      if (this.#loading.has(name)) continue;
      const [keys, held] = [this.#keysOf(want.stationStyle), this.#entries.get(name)?.keys];
      const lacking = (Object.keys(keys) as Plane[]).filter((plane) => keys[plane] !== held?.[plane]);
      if (lacking.length > 0) void this.#load(name, want, lacking);
    }
  }

  async #load(name: string, want: Want, lacking: Plane[]): Promise<void> {
    const { stationStyle } = want;
    const before = this.#entries.get(name);
    this.#loading.add(name);
    const loaded = await this.#settings.load(
      want,
      Object.fromEntries(lacking.map((plane) => [plane, stationStyle.needs[plane]])),
    );
    this.#loading.delete(name);
    if (loaded !== undefined && (this.#wants.has(name) || this.#entries.has(name))) {
      const planes = { ...before?.planes, ...loaded };
      const keys = { ...before?.keys, ...this.#keysOf(stationStyle) };
      this.#drop(name);
      const made = loaded && this.#settings.make(want, planes);
      const bytes = bytesIn(planes) + (made?.extraBytes ?? 0);
      this.#entries.set(name, {
        stamp: stationStyle.pyramid.stamp,
        planes,
        keys,
        made,
        paint: stationStyle.paint,
        bytes,
      });
      this.#trim();
    }
    this.#loadMore();
    this.#settings.onChange();
  }

  #drop(name: string): void {
    this.#entries.get(name)?.made?.dispose();
    this.#entries.delete(name);
  }

  #trim(): void {
    let bytes = [...this.#entries.values()].reduce((sum, entry) => sum + entry.bytes, 0);
    for (const [name, entry] of this.#entries) {
      if (bytes <= this.#settings.bytes) return;
      if (this.#wants.has(name)) continue;
      bytes -= entry.bytes;
      this.#drop(name);
    }
  }
}
