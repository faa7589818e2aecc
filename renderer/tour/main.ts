// The page of an exported tour. It is built into one file, and runs from a disk as well as from any web server.
import { subtract } from '../../core/scan/pose.ts';
import type { Tour, TourStation } from '../../core/export/tour/pure/tour.ts';
import { Camera, DEGREE, type Pixel } from './camera.ts';
import { Panorama } from './panorama.ts';
import { Plan } from './plan.ts';
import { Ruler } from './ruler.ts';
import { Steps } from './steps.ts';
import { onGestures, penFor } from './surface.ts';
import { load, pointAlong, type Visit } from './visit.ts';

const element = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const isOn = (id: string): boolean => element(id).getAttribute('aria-pressed') === 'true';
const say = (text: string): void => void (element('status').textContent = text);
const complain = (error: unknown): void => say(error instanceof Error ? error.message : String(error));

const { title, stations } = JSON.parse(element('tour').textContent) as Tour;
const [view, list] = [element<HTMLCanvasElement>('view'), element<HTMLSelectElement>('stations')];
const camera = new Camera();
const ruler = new Ruler();
const steps = new Steps(element('steps'));
const plan = new Plan(element('map'), stations, walk, redraw);
let panorama: Panorama | undefined;
let visit: Visit | undefined;
let wanted: TourStation | undefined;
let pointer: Pixel | null = null;
let [frame, addressTimer] = [0, 0];
let isViewStale = true;

/** The address keeps the view, so that it can be sent to someone. */
function writeAddress(): void {
  if (!visit || visit.station !== wanted) return;
  const angles = (['heading', 'pitch', 'fov'] as const).map((name) => `&${name}=${camera[name].toFixed(1)}`);
  history.replaceState(null, '', `#station=${stations.indexOf(visit.station) + 1}${angles.join('')}`);
}

function readAddress(): void {
  const values = new URLSearchParams(location.hash.slice(1));
  const numberOf = (name: string): number | undefined => [parseFloat(values.get(name) ?? '')].find(Number.isFinite);
  look(numberOf('heading') ?? camera.heading, numberOf('pitch') ?? camera.pitch, numberOf('fov'));
  void go(stations[(numberOf('station') ?? 1) - 1] ?? stations[0], !visit && !values.has('heading'));
}

function draw(): void {
  frame = 0;
  if (!visit) return;
  const [ray, measuring] = [pointer && camera.rayAt(pointer), isOn('measure')];
  const aimed = ray && !measuring ? steps.aimedAt(visit, ray) : undefined;
  if (isViewStale) panorama?.draw(camera, visit.station.toStored);
  isViewStale = false;
  steps.draw(camera, aimed);
  ruler.draw(element('lines'), camera, visit, ray && pointAlong(visit, ray));
  plan.draw(visit.station, camera, isOn('enlarge'));
  element('stage').classList.toggle('walking', aimed !== undefined);
}

function redraw(): void {
  frame ||= requestAnimationFrame(draw);
}

function look(heading: number, pitch: number, fov?: number): void {
  camera.look(heading, pitch, fov);
  isViewStale = true;
  redraw();
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(writeAddress, 400);
}

/** After anything but a turn of the head. */
function update(): void {
  document.body.classList.toggle('measuring', isOn('measure'));
  if (!isOn('measure')) ruler.cancel();
  element('clear').hidden = ruler.isEmpty;
  element('unit').hidden = !isOn('measure');
  element('unit').textContent = ruler.unit;
  element('plan').hidden = !isOn('show-plan');
  element('plan').classList.toggle('large', isOn('enlarge'));
  if (!visit) return;
  plan.frame(visit.station, isOn('enlarge'));
  say(isOn('measure') ? ruler.status : '');
  look(camera.heading, camera.pitch);
}

/** The old view swells toward the next station and fades. */
function leave({ station }: Visit, next: TourStation): void {
  if (matchMedia('(prefers-reduced-motion: reduce)').matches) return;
  const cover = element<HTMLCanvasElement>('left-behind');
  panorama?.draw(camera, station.toStored);
  penFor(cover).drawImage(view, 0, 0, innerWidth, innerHeight);
  const goal = camera.pixelOf(subtract(next.position, station.position));
  const isAhead = goal && goal[0] > 0 && goal[0] < innerWidth;
  if (isAhead) cover.style.transformOrigin = `${goal[0]}px ${goal[1]}px`;
  cover.animate(
    { opacity: [1, 0], transform: ['none', isAhead ? 'scale(1.5)' : 'none'] },
    { duration: 450, easing: 'ease-in' },
  );
}

async function go(station: TourStation, isFirst = false): Promise<void> {
  wanted = station;
  if (visit?.station === station) return update();
  say(`Loading ${station.name}…`);
  try {
    panorama ??= new Panorama(view);
    const loaded = await load(station);
    if (wanted !== station) return;
    if (visit) leave(visit, station);
    panorama.show((visit = loaded).image);
    steps.offer(visit, stations, walk);
    element('notes').textContent = station.notes;
    element('about').hidden = !station.notes;
    document.title = `${station.name} · ${title}`;
    const [east, north] = subtract((steps.nearest ?? station).position, station.position);
    if (isFirst) camera.look(Math.atan2(east, north) / DEGREE, camera.pitch);
    update();
    if (isFirst) say(steps.nearest ? 'Drag to look around. Pick a ring to walk.' : 'Drag to look around.');
  } catch (error) {
    if (wanted !== station) return;
    wanted = visit?.station;
    complain(error);
  }
  if (visit) list.selectedIndex = stations.indexOf(visit.station);
}

function walk(station: TourStation): void {
  element('enlarge').setAttribute('aria-pressed', 'false');
  void go(station);
}

function tap(at: Pixel): void {
  if (!visit) return;
  const ray = camera.rayAt(at);
  const [aimed, point] = [steps.aimedAt(visit, ray), pointAlong(visit, ray)];
  if (!isOn('measure')) return aimed && walk(aimed);
  if (!point) return say('Nothing was scanned there. Pick another point.');
  ruler.pick(point);
  update();
}

const zoom = (factor: number): void => look(camera.heading, camera.pitch, camera.fov / factor);
const turn = (right: number, up: number): void => look(camera.heading + right, camera.pitch + up);

const KEYS: Record<string, (() => void) | undefined> = {
  ArrowLeft: () => turn(-camera.fov / 15, 0),
  ArrowRight: () => turn(camera.fov / 15, 0),
  ArrowUp: () => turn(0, camera.fov / 15),
  ArrowDown: () => turn(0, -camera.fov / 15),
  '+': () => zoom(1.2),
  '=': () => zoom(1.2),
  '-': () => zoom(1 / 1.2),
  Escape: () => {
    for (const id of ['measure', 'enlarge']) element(id).setAttribute('aria-pressed', 'false');
    update();
  },
};

function onClick(id: string, act: (button: HTMLElement) => void): void {
  element(id).onclick = () => {
    act(element(id));
    update();
  };
}

for (const id of ['measure', 'show-plan', 'enlarge'])
  onClick(id, (button) => button.setAttribute('aria-pressed', String(!isOn(id))));
onClick('unit', () => (ruler.unit = ruler.unit === 'm' ? 'ft' : 'm'));
onClick('clear', () => ruler.clear());
onGestures(element('stage'), {
  drag: (dx, dy) => turn(-dx / camera.focal / DEGREE, dy / camera.focal / DEGREE),
  zoom,
  tap,
  hover(at) {
    pointer = at;
    redraw();
  },
});
addEventListener('keydown', ({ key, target, ctrlKey, metaKey, altKey }) => {
  if (target !== list && !(ctrlKey || metaKey || altKey)) KEYS[key]?.();
});
addEventListener('resize', update);
addEventListener('hashchange', readAddress);
view.addEventListener('webglcontextlost', (event) => event.preventDefault());
view.addEventListener('webglcontextrestored', () => {
  panorama?.prepare();
  if (visit) panorama?.show(visit.image);
  update();
});

document.title = element('title').textContent = title;
list.append(...stations.map(({ name }) => new Option(name)));
list.onchange = () => walk(stations[list.selectedIndex]);
readAddress();
