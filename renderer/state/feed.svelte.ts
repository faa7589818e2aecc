import { EMPTY_STATE, updatedState, type StateUpdate } from '../../core/api/pure/state.ts';
import { api, checked } from './api.ts';

const RECONNECT_MILLISECONDS = 1000;

async function* updates(): AsyncGenerator<StateUpdate> {
  const { body } = await checked(api.window.events.$get());
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
}

/** The window's copy of what the API owns. It changes only through the stream of updates. */
class Feed {
  #state = $state.raw(EMPTY_STATE);
  /** Null before the first attempt has ended. */
  connected = $state<boolean | null>(null);
  readonly values = $derived(this.#state.values);
  readonly stations = $derived(this.#state.stations);
  readonly outputs = $derived(this.#state.outputs);

  /** Never ends. */
  async follow(): Promise<void> {
    for (;;) {
      let state = EMPTY_STATE;
      try {
        for await (const update of updates()) {
          this.#state = state = updatedState(state, update);
          this.connected = true;
        }
      } catch {
        // The host has stopped or is restarting. `connected` tells the user.
      }
      this.connected = false;
      await new Promise((resume) => setTimeout(resume, RECONNECT_MILLISECONDS));
    }
  }
}

export const feed = new Feed();
