import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { create, type Font } from 'fontkit';
import PDFDocument from 'pdfkit';
import { withSink } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { ALIGNED, LAYERS, type Label } from './pure/drawing.ts';
import type { Sheet } from './pure/sheet.ts';

/** Copied by build/fonts.ts. Unifont is plain, but has every script that DejaVu Sans lacks. */
const FOLDER = `${import.meta.url.endsWith('.ts') ? '../../../out' : '..'}/data`;
const FONTS = ['DejaVuSans.ttf', 'unifont.woff'].map((name) =>
  fileURLToPath(new URL(`${FOLDER}/${name}`, import.meta.url)),
);

const POINTS_PER_MM = 72 / 25.4;
/** Words of one script that runs from right to left. */
const BACKWARD_WORDS = new RegExp(
  `(${['Hebrew', 'Arabic', 'Syriac', 'Thaana'].map((script) => `(?:\\p{sc=${script}}\\p{M}*(?: +(?=\\p{sc=${script}}))?)+`).join('|')})`,
  'u',
);

type Run = { text: string; font: string };

/** Splits a text into runs of one font and direction, from left to right. */
function runsOf(text: string, fontOf: (letter: string) => string): Run[] {
  const stretches = text.split(BACKWARD_WORDS);
  const startsBackward = stretches.length > 1 && !/\p{L}/u.test(stretches[0]);
  return (startsBackward ? stretches.reverse() : stretches).flatMap((stretch) => {
    const runs: Run[] = [];
    for (const letter of startsBackward ? stretch.replace(/^( *)(.*?)( *)$/, '$3$2$1') : stretch) {
      const [last, font] = [runs.at(-1), fontOf(letter)];
      if (last?.font === font) last.text += letter;
      else runs.push({ text: letter, font });
    }
    return runs;
  });
}

function drawLabel(pdf: PDFKit.PDFDocument, label: Label, runs: Run[], height: number): void {
  const { at, size, angle = 0, align = 'start', room = Infinity } = label;
  // With features, a run is shaped whole instead of word by word.
  const options = { lineBreak: false, baseline: 'alphabetic' as const, features: [] };
  const widths = runs.map(({ text, font }) => pdf.font(font, size).widthOfString(text, options));
  const width = widths.reduce((sum, own) => sum + own, 0);
  pdf
    .save()
    .translate(at[0], height - at[1])
    .rotate(-angle)
    .scale(Math.min(1, room / width));
  let x = -width * ALIGNED[align];
  runs.forEach(({ text, font }, n) => {
    pdf.font(font, size).text(text, x, 0, options);
    x += widths[n];
  });
  pdf.restore();
}

export async function writePdf(
  { path, sheet, title }: { path: string; sheet: Sheet; title: string },
  context: TaskContext,
): Promise<void> {
  const { width, height, marks } = sheet;
  const loaded: Font[] = [];
  const fontOf = (letter: string): string => {
    const found = FONTS.find((file, at) =>
      (loaded[at] ??= create(readFileSync(file)) as Font).hasGlyphForCodePoint(letter.codePointAt(0) ?? 0),
    );
    if (!found) context.warn(`the PDF's fonts lack "${letter}", which is drawn as a box`);
    return found ?? FONTS[0];
  };
  const size = [width, height].map((side) => side * POINTS_PER_MM);
  const pdf = new PDFDocument({ size, margin: 0, font: FONTS[0], info: { Title: title, Creator: 'Scanfold' } });
  pdf.scale(POINTS_PER_MM).lineJoin('round').lineCap('round');
  for (const mark of marks) {
    const { color, width: pen } = LAYERS[mark.layer];
    if ('text' in mark) {
      drawLabel(pdf.fillColor(color), mark, runsOf(mark.text.normalize(), fontOf), height);
      continue;
    }
    pdf.lineWidth(pen).strokeColor(color).fillColor(color);
    mark.points.forEach(([x, y], at) => pdf[at ? 'lineTo' : 'moveTo'](x, height - y));
    if (mark.closed) pdf.closePath();
    if (mark.filled) pdf.fillAndStroke();
    else pdf.stroke();
  }
  pdf.end();
  await withSink(path, async (sink) => {
    for await (const bytes of pdf) await sink.write(bytes);
  });
}
