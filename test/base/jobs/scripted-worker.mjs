// Stands in for the real worker: dies when told to, and otherwise answers after a moment with its thread's number.
import { parentPort, threadId } from 'node:worker_threads';

parentPort.on('message', ({ call }) => {
  if (call.input === 'exit') process.exit(3);
  if (call.input === 'throw') throw new Error('out of luck');
  setTimeout(() => parentPort.postMessage({ output: threadId, warnings: [] }), 5);
});
