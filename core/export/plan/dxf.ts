import { DxfWriter, LWPolylineFlags, point3d, MTextAttachmentPoint, Units } from '@tarikjabiri/dxf';
import { withSink } from '../../base/io/sink.ts';
import { applyPose, invertPose, type Vector } from '../../scan/pose.ts';
import type { Frame } from '../projection/frame.ts';
import { LAYERS, marksOf, type Drawing, type Point } from './pure/drawing.ts';
import { fitOf } from './pure/sheet.ts';

const ATTACHMENTS = { start: MTextAttachmentPoint.BottomLeft, middle: MTextAttachmentPoint.BottomCenter };
/** A DXF gives the height of capitals. */
const CAPITALS = 0.73;

/** By number: all but ASCII, since readers differ on the encoding, and the signs that start a DXF's own codes. */
const escaped = (text: string): string =>
  text.replace(
    /[^ -~]|[\\^{}]|%(?=%)|(?<=%)%/g,
    (sign) => `\\U+${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
  );

/**
 * In project coordinates. An entity of a vertical section stands upright by its extrusion: the axes that DXF derives
 * from that are the frame's.
 */
export function writeDxf({ path, drawing, frame }: { path: string; drawing: Drawing; frame: Frame }): Promise<void> {
  const { level, fromAbove } = drawing;
  const inProject = ([x, y]: Point, z = level): Vector => applyPose(invertPose(frame.pose), [x, y, z]);
  const rounded = (value: number): number => Number(value.toFixed(5));
  const place = (point: Point): ReturnType<typeof point3d> => {
    const [x, y] = fromAbove ? inProject(point) : point;
    return point3d(rounded(x), rounded(y), rounded(level));
  };
  const extrusion = fromAbove ? undefined : point3d(...inProject([0, 0], 1));

  const dxf = new DxfWriter();
  dxf.setUnits(Units.Meters);
  for (const name of ['Section', 'Measurements', 'Stations'] as const)
    dxf.addLayer(name, LAYERS[name].index, 'Continuous');
  for (const mark of marksOf(drawing, fitOf(drawing, 'a3').scale / 1000)) {
    const common = { layerName: mark.layer, extrusion };
    if ('text' in mark) {
      const { at, text, size, angle = 0, align = 'start' } = mark;
      const rotation = angle + (fromAbove ? drawing.heading : 0);
      // Only in an MTEXT does GDAL read characters by number. Its place, unlike a line's, is never turned.
      const options = { ...common, rotation, attachmentPoint: ATTACHMENTS[align] };
      dxf.addMText(
        point3d(...(inProject(at).map(rounded) as Vector)),
        rounded(CAPITALS * size),
        escaped(text),
        options,
      );
    } else {
      const flags = mark.closed ? LWPolylineFlags.Closed : LWPolylineFlags.None;
      dxf.addLWPolyline(
        mark.points.map((point) => ({ point: place(point) })),
        { ...common, flags, elevation: rounded(level) },
      );
    }
  }
  return withSink(path, (sink) => sink.write(`${dxf.stringify()}\n`));
}
