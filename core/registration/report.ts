// The registration report: one HTML file that needs nothing else, for a client or for the archive.
import { VERSION } from '../base/version.ts';
import { anglesOf } from '../scan/pose.ts';
import type { ControlPoint } from './pure/control.ts';
import type { Link } from './pure/links.ts';
import { QUALITY_COLORS, scannerOf, siteMap, type MapStation } from './pure/site-map.ts';

export interface ReportContent {
  title: string;
  /** How the poses came about, as a sentence. */
  origin: string;
  stations: (MapStation & { locked: boolean; reason?: string })[];
  groups: number[][];
  links: Link[];
  control: ControlPoint[];
}

/** Text that is already markup. Any other value is escaped on its way into a template. */
class Html {
  readonly text: string;
  constructor(text: string) {
    this.text = text;
  }
}

type Content = Html | string | number | false | Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  return content === false ? '' : String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const markup = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.reduce((text, part, at) => text + render(values[at - 1]) + part));

const STYLE = new Html(`
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2329; max-width: 1000px; margin: 40px auto; padding: 0 24px }
h1 { font-size: 26px; margin: 0; overflow-wrap: anywhere } h2 { font-size: 18px; margin: 36px 0 8px }
.note, th, dt, figcaption { color: #5a646e } .note, figcaption { font-size: 13px }
dl { display: flex; flex-wrap: wrap; gap: 12px 40px; margin: 24px 0 } dd { margin: 0; font-size: 22px; font-weight: 600 }
.warning { background: #fff4dc; border-left: 4px solid ${QUALITY_COLORS.fair}; padding: 8px 14px }
figure { margin: 16px 0; break-inside: avoid } figcaption span { margin-left: 14px; white-space: nowrap }
svg { display: block; box-sizing: border-box; width: 100%; border: 1px solid #d8dde2; border-radius: 6px; margin-bottom: 6px }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { text-align: left; padding: 4px 10px; border-bottom: 1px solid #e6e9ec; overflow-wrap: anywhere } th { font-weight: 500 }
.number { text-align: right; white-space: nowrap } tr { break-inside: avoid }
i { display: inline-block; width: 10px; height: 10px; border-radius: 5px; margin-right: 6px; print-color-adjust: exact }
`);

const METHOD = `Each station is thinned to small patches of surface. To place it automatically, its walls, trunks and posts
are matched from above with those of the others. Each candidate is fitted, and then weighed by the surface that the
stations agree on against the surface that one of them looked through. A station stays apart if a second placement comes
close to the best. All poses of a group are then adjusted together, by least squares on the distances between common
surfaces. No targets are used. Control moves a group as one rigid body, without scale.`;

const MAP_PIXELS = { wide: 1000, high: 860, mostPerMetre: 36 };

const fixed = (value: number, digits: number): string => value.toFixed(digits).replace(/^-(?=[0.]+$)/, '');
const millimetres = (metres: number): string => fixed(1000 * metres, 1);
const percent = (share: number): string => `${Math.round(100 * share)}%`;
const swatch = (quality: Link['quality']): Html =>
  markup`<i style="background:${QUALITY_COLORS[quality]}"></i>${quality}`;

/** A heading that starts with `#` is that of a column of numbers. */
function table(headings: string[], rows: Content[][]): Html {
  const kind = (at: number): Content => headings[at].startsWith('#') && markup` class="number"`;
  const head = headings.map((heading, at) => markup`<th${kind(at)}>${heading.replace('#', '')}</th>`);
  const body = rows.map((row) => markup`<tr>${row.map((cell, at) => markup`<td${kind(at)}>${cell}</td>`)}</tr>\n`);
  return markup`<table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table>`;
}

function figure(members: MapStation[], { links: all, control }: ReportContent, caption: string): Html {
  const { corner, width, height, dot, stations, links } = siteMap(members, all);
  const scale = Math.min(MAP_PIXELS.wide / width, MAP_PIXELS.high / height, MAP_PIXELS.mostPerMetre);
  const px = (metres: number): string => fixed(metres * scale, 1);
  const left = Math.round((width * scale - MAP_PIXELS.wide) / 2);
  const bar = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].find((metres) => metres * scale > 60) ?? 1000;
  const label = (x: number, y: number, text: string): Html =>
    markup`<text x="${px(x)}" y="${px(y)}" dy="-9" text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke">${text}</text>`;
  const lines = links
    .sort((p, q) => p.overlap - q.overlap)
    .map(({ from, to, quality, joins, overlap }) => {
      const look = markup`stroke="${QUALITY_COLORS[quality]}" stroke-width="${fixed(0.6 + 3 * overlap, 1)}"${!joins && markup` stroke-dasharray="4 4"`}`;
      return markup`<path d="M${px(from[0])} ${px(from[1])}L${px(to[0])} ${px(to[1])}" ${look} opacity="0.8"/>`;
    });
  const marks = control
    .filter(({ station }) => members.some(({ id }) => id === station))
    .map(({ name, picked }) => {
      const [x, y] = [picked[0] - corner[0], corner[1] - picked[1]];
      return markup`<path d="M${px(x)} ${px(y)}m0 -6l6 10h-12z" fill="#7a3fc4" stroke="#fff"/>${label(x, y, name)}`;
    });
  return markup`<figure><svg viewBox="${left} 0 ${MAP_PIXELS.wide} ${px(height)}" font-size="12" role="img" aria-label="${caption}">
<path transform="scale(${scale})" d="${stations.map(({ plan }) => plan)}" stroke="#56616c" stroke-width="${dot * 1.2}" stroke-linecap="round"/>
${lines}${marks}
${stations.map(({ at: [x, y] }) => markup`<circle cx="${px(x)}" cy="${px(y)}" r="5" fill="#1f5fbf" stroke="#fff" stroke-width="1.5"/>`)}
${stations.map(({ at: [x, y], name }) => label(x, y, name))}
<g transform="translate(${left + 12} ${px(height)})"><path d="M0 -14v4h${px(bar)}v-4" fill="none" stroke="#1d2329"/><text x="${px(bar)}" dx="6" y="-9">${bar} m</text></g>
</svg><figcaption>${caption}${links.length > 0 && (['good', 'fair', 'poor'] as const).map((quality) => markup`<span>${swatch(quality)}</span>`)}</figcaption></figure>`;
}

export function reportOf(content: ReportContent): string {
  const { title, origin, stations, groups, links, control } = content;
  const nameOf = (wanted: number): string => stations.find(({ id }) => id === wanted)?.name ?? '';
  const used = links.filter(({ joins }) => joins);
  const rms = (values: number[]): string => `${millimetres(Math.hypot(...values) / Math.sqrt(values.length))} mm`;
  const figures: [string, Content][] = [
    ['Stations', stations.length],
    ['Groups', groups.length],
    ['Links used', used.length],
    ['RMS of links', used.length > 0 && rms(used.map((link) => link.rms))],
    ['RMS at control', control.length > 0 && rms(control.map(({ residual }) => Math.hypot(...residual)))],
  ];
  const maps = groups.map((ids, at) => {
    const members = stations.filter(({ id }) => ids.includes(id));
    const caption = `${groups.length > 1 ? `Group ${at + 1}` : 'The site'} from above, with +Y up.`;
    return (at === 0 || ids.length > 1) && figure(members, content, caption);
  });
  const stationRows = stations.map((station) => [
    station.name,
    groups.findIndex((ids) => ids.includes(station.id)) + 1,
    ...scannerOf(station).map((value) => fixed(value, 3)),
    fixed(anglesOf(station.pose)[2], 3),
    [station.locked && 'locked', station.reason && `apart: ${station.reason}`].filter(Boolean).join('; '),
  ]);
  const linkRows = links.map((link) => [
    nameOf(link.a),
    nameOf(link.b),
    ...[percent(link.overlap), millimetres(link.rms), percent(link.within6mm), percent(link.strength)],
    `${fixed(100 * link.seenThrough, 1)}%`,
    [swatch(link.quality), link.decision ? `, ${link.decision}` : !link.joins && ', does not join'],
  ]);
  const controlRows = control.map(({ name, station, surveyed, residual }) => [
    name,
    nameOf(station),
    ...surveyed.map((value) => fixed(value, 3)),
    ...[...residual, Math.hypot(...residual)].map(millimetres),
  ]);
  const controlHeadings = [
    'Point',
    'Picked in',
    '#East',
    '#North',
    '#Height',
    '#ΔE (mm)',
    '#ΔN (mm)',
    '#ΔH (mm)',
    '#Distance (mm)',
  ];
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${title}: registration report</title><style>${STYLE}</style></head><body>
<h1>${title}</h1><p class="note">Registration report by Scanfold ${VERSION}. ${origin}</p>
<dl>${figures.map(([name, value]) => value !== false && markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
${groups.length > 1 && markup`<p class="warning">The stations form ${groups.length} groups. Nothing in the scans fixes one group against another.</p>`}
${maps}
<h2>Stations</h2>${table(['Station', '#Group', '#X (m)', '#Y (m)', '#Z (m)', '#Turn about Z (°)', 'Note'], stationRows)}
<h2>Control</h2>${
    control.length > 0
      ? [
          table(controlHeadings, controlRows),
          markup`<p class="note">Each residual is the picked point less the surveyed one.</p>`,
        ]
      : markup`<p>The site is not tied to surveyed points.</p>`
  }
<h2>Links</h2>${table(['From', 'To', '#Overlap', '#RMS (mm)', '#Within 6 mm', '#Strength', '#Seen through', 'Quality'], linkRows)}
<p class="note">Overlap is the share of the two stations' surfaces that they have in common. RMS and the share within 6 mm
are of the distances between common flat surfaces. Strength says how well the weakest direction is held: at 0% the two can
slide. Seen through is surface that one station saw where the other saw empty space.</p>
<h2>Method</h2><p>${METHOD}</p>
</body></html>
`.text;
}
