import { Vector3 } from 'three';
import { Stroke } from '../overlay/stroke.ts';
import { between, type Drag, type GestureHandlers, type Spot } from '../stage/gestures.ts';
import { views } from '../state.svelte.ts';
import { measuringKind } from '../tools/measuring.svelte.ts';
import { click, finishMeasurement, hover, toolKey } from '../tools/pointing.ts';
import { currentClip, resizeSelectedBox, selectBox, selectedBox, selectShape } from '../tools/selecting.ts';
import { boxBetween, dragHandle, dragKnob } from './box-handles.ts';
import type { TurnedBox } from './clip-volume.ts';
import { seenWithin } from './picking.ts';
import type { Rig } from './rig.ts';
import type { SceneView } from './scene-view.ts';

const RADIANS_PER_PIXEL = 0.006;
const ARROW_PIXELS = 32;
/** Half the side of the box that a click makes. */
const BOX_PIXELS = 30;

function turn(rig: Rig, pivot: Vector3, [x, y]: Spot): void {
  if (rig.standing) rig.lookAround([x, y]);
  else rig.orbit(pivot, [-x * RADIANS_PER_PIXEL, -y * RADIANS_PER_PIXEL]);
}

/** What the pointer and the keys do in the 3D view. */
export function sceneGestures(view: SceneView): GestureHandlers {
  const { rig } = view;

  /** Under the pointer, as deep as the point that is there. */
  const placeAt = (at: Spot, otherwise?: number): Vector3 => {
    const hit = view.hitAt(at);
    return rig.pointAt(at, hit ? rig.depthOf(hit.position) : otherwise);
  };

  function dragBoxes(from: Spot): Drag | undefined {
    const [selected, clip] = [selectedBox(), views.clip.box];
    const reclip = (box: TurnedBox): void => void (views.clip = { ...views.clip, box });
    const handle =
      (selected && dragHandle(selected, rig, from, resizeSelectedBox)) ??
      (clip && (dragHandle(clip, rig, from, reclip) ?? dragKnob(clip, rig, from, reclip)));
    if (handle || views.tool !== 'box' || selected) return handle ?? undefined;
    const start = placeAt(from);
    return { move: (at) => selectBox(boxBetween(start, placeAt(at, rig.depthOf(start)))) };
  }

  function dragOutline(from: Spot, adding: boolean): Drag | undefined {
    if (views.tool !== 'rectangle' && views.tool !== 'lasso') return;
    const stroke = new Stroke(views.tool, { toPicture: (at) => at, toView: (at) => at }, from);
    return {
      move(at) {
        stroke.extend(at);
        view.setStroke(stroke);
      },
      end() {
        view.setStroke(null);
        const outline = stroke.path.map((at) => between(view.centre, at).map(Math.round) as Spot);
        if (stroke.complete) selectShape(views.standing, { ...seenWithin(rig, outline), clip: currentClip() }, adding);
      },
    };
  }

  function dragCamera(from: Spot, panning: boolean): Drag {
    const pivot = view.hitAt(from)?.position ?? rig.target;
    const depth = rig.depthOf(pivot);
    return { move: (_, by) => view.move(() => (panning && !rig.standing ? rig.pan(by, depth) : turn(rig, pivot, by))) };
  }

  return {
    hover: (at) => void hover(() => at && view.hitAt(at)),
    drag: (from, { button, shiftKey, altKey, ctrlKey }) =>
      (button === 0 && !altKey && !ctrlKey && ((!shiftKey && dragBoxes(from)) || dragOutline(from, shiftKey))) ||
      dragCamera(from, button !== 0 || shiftKey),
    click(at) {
      const hit = view.hitAt(at ?? view.centre);
      if (views.tool !== 'box') return click(hit);
      if (!hit) return;
      const half = new Vector3().setScalar(BOX_PIXELS / rig.pixelsPerMetre(rig.depthOf(hit.position)));
      selectBox({ min: hit.position.clone().sub(half).toArray(), max: hit.position.clone().add(half).toArray() });
    },
    doubleClick(at) {
      if (measuringKind(views.tool)) finishMeasurement();
      else if (views.tool === 'navigate' && view.hitAt(at)) view.move(() => rig.zoom(placeAt(at), 2.5));
    },
    zoom: (at, factor) => view.move(() => rig.zoom(rig.standing ? rig.pointAt(at) : placeAt(at), factor)),
    arrow(step, shifted) {
      const by = step.map((each) => -each * ARROW_PIXELS) as Spot;
      view.move(() => (shifted && !rig.standing ? rig.pan(by) : turn(rig, rig.target, by)));
      void hover(() => view.hitAt(view.centre));
    },
    key: toolKey,
  };
}
