import { parentPort } from 'node:worker_threads';
import { collectGarbage } from './garbage.ts';
import { taskContext, toFailure, type TaskRequest, type WorkerReply } from './messages.ts';
import { runTask } from './task.ts';

/**
 * Readies a task's output to move to the other thread. An array that spans its whole buffer is given away, so a
 * task must not keep it. A view of a larger buffer is copied, because cloning it would copy all of that buffer.
 */
function detach(value: unknown, buffers: Set<ArrayBuffer>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) {
    if (!(value.buffer instanceof ArrayBuffer)) return value;
    const whole = value.byteLength === value.buffer.byteLength;
    const own = whole ? value : Buffer.isBuffer(value) ? new Uint8Array(value) : (value as Uint8Array).slice();
    if (own.byteLength > 0) buffers.add(own.buffer as ArrayBuffer);
    return own;
  }
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, detach(item, buffers)]));
  if (Array.isArray(value)) return value.map((item) => detach(item, buffers));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, detach(item, buffers)]));
}

async function answer({ call, cancelFlag }: TaskRequest): Promise<void> {
  const warnings: string[] = [];
  try {
    const context = taskContext(cancelFlag, (message) => warnings.push(message));
    context.throwIfCancelled();
    const buffers = new Set<ArrayBuffer>();
    const output = detach(await runTask(call, context), buffers);
    parentPort?.postMessage({ output, warnings } satisfies WorkerReply, [...buffers]);
  } catch (error) {
    parentPort?.postMessage({ failure: toFailure(error), warnings } satisfies WorkerReply);
  }
}

parentPort?.on('message', (request: TaskRequest) => void answer(request).then(collectGarbage));
