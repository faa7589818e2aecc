// Evaluates the masks that need a whole scan, or other stations, and remembers what it has found.
import { createHash } from 'node:crypto';
import { isCancelled, locate, usage } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { partMemory, partsOf } from '../scan/parts.ts';
import type { RecordMask } from '../scan/record-mask.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import { hiddenRecords, type WholeMasks } from './clean.ts';
import { keyOf } from './evaluate.ts';
import { loneRecords } from './lone/lone.ts';
import { movingRecords, type Onlooker, type Outcome } from './moving/moving.ts';
import { IMAGE_BYTES } from './moving/range-image.ts';
import { withOperation, type Mask } from './table.ts';
import { thinnedRecords } from './thin/thin.ts';

export interface SiteStation {
  id: number;
  name: string;
  /** Names its records. */
  content: string;
  /** Changes with its pose. */
  place: string;
  masks: readonly Mask[];
  /** At its pose, and without its masks. */
  scan(job: Job): Promise<Scan>;
}

const KEPT_BYTES = 64 << 20;

/** Results that outlast the job that found them. The latest stays, however large. */
class Memo<Value> {
  /** The least recently used first. */
  readonly #known = new Map<string, { value: Promise<Value>; bytes: number }>();
  readonly #bytesOf: (value: Value) => number;

  constructor(bytesOf: (value: Value) => number) {
    this.#bytesOf = bytesOf;
  }

  async get(key: string, job: Job, compute: () => Promise<Value>): Promise<Value> {
    const earlier = this.#known.get(key);
    const entry = earlier ?? { value: compute(), bytes: 0 };
    this.#known.delete(key);
    this.#known.set(key, entry);
    try {
      entry.bytes = this.#bytesOf(await entry.value);
    } catch (error) {
      if (this.#known.get(key) === entry) this.#known.delete(key);
      job.throwIfCancelled();
      // The job that began it was stopped, but this one goes on.
      if (earlier && isCancelled(error)) return this.get(key, job, compute);
      throw error;
    }
    let bytes = earlier ? 0 : [...this.#known.values()].reduce((sum, each) => sum + each.bytes, 0);
    for (const [oldest, each] of this.#known) {
      if (bytes <= KEPT_BYTES || each === entry) break;
      this.#known.delete(oldest);
      bytes -= each.bytes;
    }
    return entry.value;
  }
}

/** Its keys say all that a result depends on, so it serves a site through any changes. */
export class SiteMemory {
  readonly standings = new Memo<Omit<Onlooker, 'name' | 'image'> | null>(() => 1024);
  readonly images = new Memo<Uint16Array>(() => IMAGE_BYTES);
  readonly outcomes = new Memo<Outcome>(({ records }) => 2 * records.length);
  readonly thinnings = new Memo<RecordMask[]>((masks) => masks.reduce((sum, mask) => sum + 2 * mask.length, 0));
}

const digest = (value: unknown): string => createHash('sha1').update(JSON.stringify(value)).digest('hex');

/** The masks whose points take no part in a thinning. */
function masksBefore({ masks }: SiteStation, thin: Mask): Mask[] {
  const at = masks.findIndex((mask) => mask.type === 'thin' && keyOf(mask) === keyOf(thin));
  return masks.slice(0, Math.max(0, at)).filter(({ type }) => type !== 'thin');
}

/** Stations that share a frame, as they are at one moment. */
export class Site {
  readonly stations: readonly SiteStation[];
  readonly #memory: SiteMemory;
  readonly #thinningKeys = new Map<string, string>();
  #layout?: string;

  constructor(stations: readonly SiteStation[], memory = new SiteMemory()) {
    this.stations = stations;
    this.#memory = memory;
  }

  station(id: number): SiteStation {
    const station = this.stations.find((each) => each.id === id);
    if (!station) throw usage(`the site has no station ${id}`);
    return station;
  }

  /** The site as it would be if these stations had one more mask. */
  with(mask: Mask, ids: readonly number[]): Site {
    const chosen = new Set(ids);
    const stations = this.stations.map((each) =>
      chosen.has(each.id) ? { ...each, masks: withOperation(each.masks, mask) } : each,
    );
    return new Site(stations, this.#memory);
  }

  /** Changes whenever what one of a station's masks hides might. */
  keyOf(station: SiteStation, mask: Mask): string {
    const context = mask.type === 'thin' ? this.#thinningKey(station, mask) : mask.type === 'moving' && this.#layoutKey;
    return digest([station.content, keyOf(mask), context, station.id]);
  }

  /** What one of a station's masks hides of its records. */
  async outcomeOf(station: SiteStation, mask: Mask, job: Job): Promise<Outcome> {
    if (mask.type !== 'thin') {
      const compute = async (): Promise<Outcome> => this.#evaluate(station, mask, await station.scan(job), job);
      return this.#memory.outcomes.get(this.keyOf(station, mask), job, compute);
    }
    const peers = this.#peers(station, mask);
    const masks = await this.#memory.thinnings.get(this.#thinningKey(station, mask), job, async () => {
      const members = [];
      for (const [at, peer] of peers.entries()) {
        const phase = job.phase('Cleaning', at / peers.length / 2, (at + 1) / peers.length / 2);
        const [scan, before] = [await peer.scan(phase), masksBefore(peer, mask)];
        const whole: WholeMasks = async (earlier, _, job) => (await this.outcomeOf(peer, earlier, job)).records;
        const found = before.length > 0 ? await hiddenRecords(scan, before, whole, phase) : undefined;
        members.push({ scan, hidden: found?.removed });
      }
      return thinnedRecords(members, mask.spacing, job.phase('Thinning', 0.5, 1));
    });
    return { records: masks[peers.indexOf(station)], warnings: [] };
  }

  /** For a station's own scan and masks. */
  wholeMasks(station: SiteStation): WholeMasks {
    return async (mask, _, job) => told(await this.outcomeOf(station, mask, job), job);
  }

  /** For any scan that stands in a station's place, such as one that has lost records, and any mask but a thinning. */
  wholeMasksAt(station: SiteStation): WholeMasks {
    return async (mask, scan, job) => told(await this.#evaluate(station, mask, scan, job), job);
  }

  get #layoutKey(): string {
    return (this.#layout ??= digest(this.stations.map(({ content, place }) => [content, place])));
  }

  #peers(station: SiteStation, thin: Extract<Mask, { type: 'thin' }>): readonly SiteStation[] {
    const shares = (mask: Mask): boolean => mask.type === 'thin' && mask.across && mask.spacing === thin.spacing;
    return thin.across ? this.stations.filter(({ masks }) => masks.some(shares)) : [station];
  }

  #thinningKey(station: SiteStation, thin: Extract<Mask, { type: 'thin' }>): string {
    const name = `${thin.spacing} ${thin.across || station.id}`;
    const members = (): unknown[] =>
      this.#peers(station, thin).map((peer) => {
        const before = masksBefore(peer, thin);
        return [peer.content, peer.place, before, before.some(({ type }) => type === 'moving') && this.#layoutKey];
      });
    const key = this.#thinningKeys.get(name) ?? digest([thin.spacing, members()]);
    this.#thinningKeys.set(name, key);
    return key;
  }

  async #evaluate(station: SiteStation, mask: Mask, scan: Scan, job: Job): Promise<Outcome> {
    if (mask.type === 'stray') return { records: await loneRecords(scan, mask, job), warnings: [] };
    if (mask.type !== 'moving') throw new Error(`The mask ${mask.type} is not one of a single scan.`);
    const others: Onlooker[] = [];
    for (const other of this.stations) {
      const onlooker = other !== station && (await this.#onlooker(other, job));
      if (onlooker) others.push(onlooker);
    }
    return movingRecords(scan, others, mask.margin, job);
  }

  /** Null where it is not known where its rays began. */
  async #onlooker(station: SiteStation, job: Job): Promise<Onlooker | null> {
    const { name, content, place } = station;
    const reading = async <T>(job: Job, read: (scan: Scan, job: Job) => Promise<T>): Promise<T> => {
      const scan = await station.scan(job.phase('Finding passers-by', 0, 0));
      return read(scan, job.about(placeOf(scan))).catch((error: unknown) => {
        throw locate(error, placeOf(scan));
      });
    };
    const standing = await this.#memory.standings.get(`${content} ${place}`, job, () =>
      reading(job, async (scan, job) => {
        const { position, source } = await viewpointOf(scan, job);
        return source === 'unknown' || source === 'distant' ? null : { pose: scan.header.pose, viewpoint: position };
      }),
    );
    if (!standing) return null;
    const draw = async (scan: Scan, job: Job): Promise<Uint16Array> => {
      const parts = await partsOf(scan, job);
      return job.run('moving.rangeImage', { parts, viewpoint: standing.viewpoint }, IMAGE_BYTES + partMemory(parts));
    };
    return { name, ...standing, image: (job) => this.#memory.images.get(content, job, () => reading(job, draw)) };
  }
}

function told({ records, warnings }: Outcome, job: Job): RecordMask {
  for (const warning of warnings) job.warn(warning);
  return records;
}

/** For a scan that belongs to no site. */
export function alone(scan: Scan, masks: readonly Mask[]): WholeMasks {
  const station = { id: 0, name: scan.header.name, content: '', place: '', masks, scan: () => Promise.resolve(scan) };
  return new Site([station]).wholeMasks(station);
}
