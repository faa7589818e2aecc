import type { TourStation } from '../../core/export/tour/pure/tour.ts';
import { DEGREE, type Camera, type Pixel } from './camera.ts';
import { onGestures, penFor } from './surface.ts';

/** What a station adds to the plan, in metres east and south of it. */
interface Shape {
  floor: Path2D;
  walls: Path2D;
  /** West, north, east and south, without the few long sights through doors. */
  bounds: number[];
}

/** Metres. Stations whose floors differ by more are on other storeys. */
const STOREY = 2;
/** Pixels a metre. The small plan of a large site shows only what lies around the visitor. */
const LEAST_SCALE = 4;
const MARGIN = 22;
const [INK, FLOOR, ACCENT] = ['#2a2e36', '#dde2ea', '#2b6fdd'];

function shapeOf({ outline }: TourStation): Shape {
  const step = (2 * Math.PI) / outline.length;
  const ends = outline.map((reach, n): Pixel => [
    (Math.abs(reach) / 100) * Math.cos(n * step),
    (Math.abs(reach) / -100) * Math.sin(n * step),
  ]);
  const [floor, walls] = [new Path2D(), new Path2D()];
  ends.forEach((end, n) => {
    floor.lineTo(...end);
    const next = (n + 1) % ends.length;
    const [near, jump] = [Math.min(outline[n], outline[next]), Math.abs(outline[n] - outline[next])];
    // Behind an edge the range jumps, by more than along a wall seen at a slant.
    if (near <= 0 || jump > Math.min(40, 6 * step * near + 2)) return;
    walls.moveTo(...end);
    walls.lineTo(...ends[next]);
  });
  const sorted = [0, 1].map((axis) => ends.map((end) => end[axis]).sort((a, b) => a - b));
  return {
    floor,
    walls,
    bounds: [0.02, 0.98].flatMap((share) => sorted.map((values) => values[Math.floor(share * values.length)])),
  };
}

/** The visitor's storey from above, with +Y up. */
export class Plan {
  readonly #canvas: HTMLCanvasElement;
  readonly #stations: TourStation[];
  readonly #shapes: Map<TourStation, Shape>;
  /** Floors and walls, drawn again only when the plan moves. */
  readonly #ground = document.createElement('canvas');
  #groundKey = '';
  #storey: TourStation[] = [];
  /** East and south in metres, and pixels a metre. */
  #centre = [0, 0];
  #scale = 1;

  constructor(
    canvas: HTMLCanvasElement,
    stations: TourStation[],
    walk: (station: TourStation) => void,
    redraw: () => void,
  ) {
    [this.#canvas, this.#stations] = [canvas, stations];
    this.#shapes = new Map(stations.map((station) => [station, shapeOf(station)]));
    const nearestTo = ([x, y]: Pixel): TourStation | undefined => {
      const away = (station: TourStation): number =>
        Math.hypot(...this.#pixelOf(station).map((value, axis) => value - [x, y][axis]));
      return this.#storey.filter((station) => away(station) < 24).sort((a, b) => away(a) - away(b))[0];
    };
    onGestures(canvas, {
      drag: (dx, dy) => {
        this.#centre = [this.#centre[0] - dx / this.#scale, this.#centre[1] - dy / this.#scale];
        redraw();
      },
      zoom: (factor) => {
        this.#scale = Math.max(0.01, Math.min(500, this.#scale * factor));
        redraw();
      },
      tap: (at) => {
        const station = nearestTo(at);
        if (station) walk(station);
      },
      hover: (at) => (canvas.title = (at && nearestTo(at)?.name) ?? ''),
    });
  }

  /** Fits the storey of `here`, or all of it that a small plan can show. */
  frame(here: TourStation, whole: boolean): void {
    const floorOf = ({ position, height }: TourStation): number => position[2] - height;
    this.#storey = this.#stations.filter((station) => Math.abs(floorOf(station) - floorOf(here)) < STOREY);
    const sides = [this.#canvas.clientWidth, this.#canvas.clientHeight].map((side) => Math.max(1, side - 2 * MARGIN));
    const placeOf = ({ position }: TourStation, axis: number): number => (axis ? -position[1] : position[0]);
    const spans = [0, 1].map((axis) => {
      const edges = this.#storey.flatMap((station) =>
        [axis, axis + 2].map((side) => placeOf(station, axis) + (this.#shapes.get(station)?.bounds[side] ?? 0)),
      );
      return [Math.min(...edges, placeOf(here, axis) - 1), Math.max(...edges, placeOf(here, axis) + 1)];
    });
    const fitting = Math.min(...spans.map(([low, high], axis) => sides[axis] / (high - low)));
    this.#scale = whole ? fitting : Math.max(fitting, LEAST_SCALE);
    this.#centre = spans.map(([low, high], axis) => {
      const half = Math.min(high - low, sides[axis] / this.#scale) / 2;
      return Math.max(low + half, Math.min(high - half, placeOf(here, axis)));
    });
    this.#groundKey = '';
  }

  #pixelOf({ position: [x, y] }: TourStation): Pixel {
    const { clientWidth, clientHeight } = this.#canvas;
    return [
      clientWidth / 2 + (x - this.#centre[0]) * this.#scale,
      clientHeight / 2 + (-y - this.#centre[1]) * this.#scale,
    ];
  }

  #drawGround(): void {
    const { width, height, clientWidth } = this.#canvas;
    const key = String([width, height, this.#scale, this.#centre]);
    if (key === this.#groundKey) return;
    this.#groundKey = key;
    const pen = Object.assign(this.#ground, { width, height }).getContext('2d') as CanvasRenderingContext2D;
    Object.assign(pen, { fillStyle: FLOOR, strokeStyle: INK, lineCap: 'round', lineWidth: 1.3 / this.#scale });
    const ratio = width / clientWidth;
    for (const layer of ['floor', 'walls'] as const) {
      for (const station of this.#storey) {
        const [x, y] = this.#pixelOf(station);
        pen.setTransform(ratio * this.#scale, 0, 0, ratio * this.#scale, ratio * x, ratio * y);
        pen[layer === 'floor' ? 'fill' : 'stroke']((this.#shapes.get(station) as Shape)[layer]);
      }
    }
  }

  /** `labelled` writes the stations' names. */
  draw(here: TourStation, camera: Camera, labelled: boolean): void {
    const { clientWidth, clientHeight } = this.#canvas;
    if (clientWidth === 0) return;
    const pen = penFor(this.#canvas);
    this.#drawGround();
    pen.drawImage(this.#ground, 0, 0, clientWidth, clientHeight);
    const write = (text: string, x: number, y: number): void => {
      Object.assign(pen, { font: '11px system-ui, sans-serif', strokeStyle: '#f4f5f7', lineWidth: 3 }).strokeText(
        text,
        x,
        y,
      );
      Object.assign(pen, { fillStyle: INK }).fillText(text, x, y);
    };

    const [ahead, half] = [(camera.heading - 90) * DEGREE, Math.atan2(innerWidth / 2, camera.focal)];
    const cone = new Path2D();
    cone.moveTo(...this.#pixelOf(here));
    cone.arc(...this.#pixelOf(here), 36, ahead - half, ahead + half);
    Object.assign(pen, { fillStyle: `${ACCENT}59` }).fill(cone);
    for (const station of [...this.#storey.filter((other) => other !== here), here]) {
      const [x, y] = this.#pixelOf(station);
      const [inside, rim] = station === here ? [ACCENT, '#fff'] : ['#fff', ACCENT];
      const dot = new Path2D();
      dot.arc(x, y, station === here ? 6.5 : 4, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: inside }).fill(dot);
      Object.assign(pen, { strokeStyle: rim, lineWidth: 2 }).stroke(dot);
      if (labelled) write(station.name.replace(/^(.{23}).{2,}$/su, '$1…'), x, y + 15);
    }

    const decade = 10 ** Math.floor(Math.log10(60 / this.#scale));
    const metres = decade * ([5, 2].find((times) => times * decade * this.#scale <= 60) ?? 1);
    const bar = metres * this.#scale;
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1.3 }).stroke(
      new Path2D(`M10 ${clientHeight - 13}v4h${bar}v-4M14 32V19m-3 4 3-4 3 4`),
    );
    write(`${Number(metres.toPrecision(1))} m`, 10 + bar / 2, clientHeight - 19);
    write('N', 14, 12);
  }
}
