import { remembered } from './settings.svelte.ts';

export type PaneId = 'scene' | 'panorama' | 'uv';
export type InspectorTab = 'view' | 'station' | 'clean' | 'measure';

interface Layout {
  /** Pixels. */
  stationsWidth: number;
  inspectorWidth: number;
  queueHeight: number;
  /** The shares of the 3D view in the height, and of the panorama in the width. */
  sceneShare: number;
  panoramaShare: number;
  maximised: PaneId | null;
  showStations: boolean;
  showInspector: boolean;
  showQueue: boolean;
  tab: InspectorTab;
}

const DEFAULT_LAYOUT: Layout = {
  stationsWidth: 264,
  inspectorWidth: 296,
  queueHeight: 190,
  sceneShare: 0.6,
  panoramaShare: 0.62,
  maximised: null,
  showStations: true,
  showInspector: true,
  showQueue: false,
  tab: 'view',
};

const stored = remembered<Partial<Layout>>('layout', {});

export const layout = {
  get current(): Layout {
    return { ...DEFAULT_LAYOUT, ...stored.value };
  },
  set(change: Partial<Layout>): void {
    stored.value = { ...stored.value, ...change };
  },
  toggle(panel: 'showStations' | 'showInspector' | 'showQueue'): void {
    this.set({ [panel]: !this.current[panel] });
  },
  toggleMaximised(pane: PaneId): void {
    this.set({ maximised: this.current.maximised === pane ? null : pane });
  },
  reset(): void {
    stored.value = {};
  },
};
