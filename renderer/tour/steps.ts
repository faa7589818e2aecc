import { dot, subtract, type Vector } from '../../core/scan/pose.ts';
import type { TourStation } from '../../core/export/tour/pure/tour.ts';
import { DEGREE, type Camera, type Pixel } from './camera.ts';
import { isInSight, pointAlong, type Visit } from './visit.ts';

interface Step {
  station: TourStation;
  /** From the visitor to the floor under the station. */
  foot: Vector;
  button: HTMLButtonElement;
}

const MAX_STEPS = 8;
/** Metres. A station nearer than this is another scan from the same place. */
const SHORTEST = 0.3;
const RING = { metres: 0.6, least: 22, greatest: 110 };
/** A click walks to a station that lies within this angle of it, on the plan. */
const AIM = Math.cos(25 * DEGREE);

/** The neighbours that the visitor can see, as buttons on the floor. */
export class Steps {
  readonly #holder: HTMLElement;
  #steps: Step[] = [];

  constructor(holder: HTMLElement) {
    this.#holder = holder;
  }

  get nearest(): TourStation | undefined {
    return this.#steps[0]?.station;
  }

  offer(visit: Visit, stations: TourStation[], walk: (station: TourStation) => void): void {
    const rayTo = ({ position }: TourStation): Vector => subtract(position, visit.station.position);
    const away = (station: TourStation): number => Math.hypot(...rayTo(station));
    this.#steps = stations
      .filter((station) => away(station) > SHORTEST && isInSight(visit, station.position))
      .sort((a, b) => away(a) - away(b))
      .slice(0, MAX_STEPS)
      .map((station) => {
        const button = Object.assign(document.createElement('button'), {
          title: station.name,
          onclick: () => walk(station),
        });
        button.setAttribute('aria-label', `Walk to ${station.name}`);
        button.append(Object.assign(document.createElement('span'), { textContent: station.name }));
        return { station, foot: subtract(rayTo(station), [0, 0, station.height]), button };
      });
    this.#holder.replaceChildren(...this.#steps.map(({ button }) => button).reverse());
  }

  /** Of the neighbours that lie that way, the one nearest to what the ray hits. */
  aimedAt(visit: Visit, ray: Vector): TourStation | undefined {
    const level = ([x, y]: Vector): Vector => [x / Math.hypot(x, y), y / Math.hypot(x, y), 0];
    const hit = pointAlong(visit, ray) ?? visit.station.position;
    const away = ({ station }: Step): number => Math.hypot(...subtract(station.position, hit));
    return this.#steps.filter(({ foot }) => dot(level(foot), level(ray)) > AIM).sort((a, b) => away(a) - away(b))[0]
      ?.station;
  }

  /** A button that a nearer one would cover is left out until the visitor zooms in. */
  draw(camera: Camera, aimed?: TourStation): void {
    const taken: Pixel[] = [];
    for (const { station, foot, button } of this.#steps) {
      const pixel = camera.pixelOf(foot);
      const isInView = pixel?.every((value, axis) => value > -20 && value < [innerWidth, innerHeight][axis] + 20);
      const covers = ([x, y]: Pixel): boolean =>
        pixel !== null && Math.abs(x - pixel[0]) < 70 && Math.abs(y - pixel[1]) < 44;
      button.hidden = !isInView || (station !== aimed && taken.some(covers));
      if (!pixel || button.hidden) continue;
      taken.push(pixel);
      const distance = Math.hypot(...foot);
      const size = Math.max(RING.least, Math.min(RING.greatest, (RING.metres * camera.focal) / distance));
      const flat = Math.max(0.42, Math.abs(foot[2]) / distance);
      button.style.cssText = `transform: translate(${pixel[0]}px, ${pixel[1]}px); --size: ${size}px; --flat: ${flat}`;
      button.classList.toggle('aimed', station === aimed);
    }
  }
}
