import { parentPort } from 'node:worker_threads';
import { answer } from './answer.ts';
import { collectGarbage } from './garbage.ts';
import { toFailure, type WorkerMessage, type WorkerRequest } from './messages.ts';
import { loadTaskModule } from './task.ts';

const send = (message: WorkerMessage, buffers?: ArrayBuffer[]): void => parentPort?.postMessage(message, buffers);

async function serve(request: WorkerRequest): Promise<void> {
  if ('preload' in request) {
    await Promise.allSettled(request.preload.map(loadTaskModule));
    return send('ready');
  }
  try {
    send(...(await answer(request)));
  } catch (error) {
    send({ failure: toFailure(error), warnings: [] });
  }
  collectGarbage();
}

// One at a time, because the tasks of a thread share its kernels' memory.
let turn = Promise.resolve();
parentPort?.on('message', (request: WorkerRequest) => (turn = turn.then(() => serve(request))));
