import { api } from '../state/api.ts';
import { send } from '../state/notices.svelte.ts';
import { project } from '../state/project.svelte.ts';
import { run, saveReport, squareUp } from './actions.ts';
import { registration } from './state.svelte.ts';

const hasStations = (): boolean => project.stations.length > 0;
const hasSeveral = (): boolean => project.stations.length > 1;

export const REGISTRATION_HANDLERS = {
  'open-raw-sample': { run: () => send(api.project['raw-sample'].$post()) },
  registration: { run: () => (registration.open = !registration.open), when: hasStations },
  register: { run: () => run('automatic'), when: () => hasSeveral() && registration.mayChange },
  'refine-registration': { run: () => run('refine'), when: () => hasSeveral() && registration.mayChange },
  'check-registration': { run: () => run('check'), when: () => hasSeveral() && !registration.busy },
  control: { run: () => Object.assign(registration, { open: true, tab: 'control' }), when: hasStations },
  'square-up': { run: squareUp, when: () => hasStations() && registration.mayChange },
  'registration-report': {
    run: saveReport,
    when: () => registration.now.mode !== null && !registration.busy,
    why: 'Register or check the stations first',
  },
};

/** Whether a command acts on something that the registration page covers now. */
export const isCovered = (id: string): boolean =>
  registration.open && /^(view\.|tool\.|selection\.|maximise-|toggle-|(find|rename|select-all)$)/.test(id);
