// GPS times, as the bits of their doubles. Up to four sequences are followed, each with its usual step.
import { encodes, Layer } from './layer';
import { MODEL_BYTES } from './models';

const WITH_STEP: u32 = 0;
const WITHOUT_STEP = 2 * MODEL_BYTES;
const NUMBERS = 3 * MODEL_BYTES;
export const TIME_MODELS: u32 = 3 + 33 + 9;

/** A symbol up to this is a multiple of the usual step, and the next ten are its negative multiples. */
const MAX_MULTIPLE = 500;
const MIN_MULTIPLE = -10;
/** The three symbols after this one move on to another sequence. */
const NEW_SEQUENCE = 511;

@unmanaged
class Sequence {
  time: i64;
  step: i32;
  /** How many steps far from the usual one have come. */
  outliers: i32;
}

/** After the sequences come the number of the current one, and that of the newest. */
const CURRENT: u32 = 64;
const NEWEST: u32 = 68;
export const CLOCK_BYTES: u32 = 72;

function sequenceOf(clock: usize, index: u32): Sequence {
  return changetype<Sequence>(clock + 16 * (index & 3));
}

function symbolFor(clock: usize, time: i64): i32 {
  for (let ahead = 0; ahead < 4; ahead++) {
    const sequence = sequenceOf(clock, load<u32>(clock, CURRENT) + ahead);
    const step = time - sequence.time;
    if (step !== <i64>(<i32>step)) continue;
    if (ahead) return NEW_SEQUENCE + ahead;
    if (sequence.step === 0) return 0;
    const multiple = <i32>max<f64>(MIN_MULTIPLE, min<f64>(MAX_MULTIPLE, nearest(<f64>step / sequence.step)));
    return multiple < 0 ? MAX_MULTIPLE - multiple : multiple;
  }
  return NEW_SEQUENCE;
}

function codeStep(layer: Layer, models: usize, sequence: Sequence, symbol: i32, step: i32): i32 {
  if (sequence.step === 0) {
    sequence.outliers = 0;
    return (sequence.step = layer.integer(models, 32, 0, 0, step));
  }
  const multiple = symbol > MAX_MULTIPLE ? MAX_MULTIPLE - symbol : symbol;
  const outlier = multiple === 0 ? 7 : multiple === MAX_MULTIPLE ? 4 : multiple === MIN_MULTIPLE ? 6 : 0;
  const context = outlier ? outlier : multiple < 0 ? 5 : multiple === 1 ? 1 : multiple < 10 ? 2 : 3;
  step = layer.integer(models, 32, context, multiple * sequence.step, step);
  if (multiple === 1) sequence.outliers = 0;
  if (outlier && ++sequence.outliers > 3) {
    sequence.step = step;
    sequence.outliers = 0;
  }
  return step;
}

export function codeTime(layer: Layer, models: usize, clock: usize, time: i64): i64 {
  // Sound code changes its sequence once at most.
  for (let changes = 0; changes < 4; changes++) {
    const sequence = sequenceOf(clock, load<u32>(clock, CURRENT));
    let symbol = encodes ? symbolFor(clock, time) : 0;
    if (sequence.step) symbol = layer.rareSymbol(models + WITH_STEP, NEW_SEQUENCE + 4, symbol);
    else {
      symbol = layer.rareSymbol(models + WITHOUT_STEP, 5, symbol ? symbol - NEW_SEQUENCE + 1 : 0);
      if (symbol) symbol += NEW_SEQUENCE - 1;
    }
    if (symbol < NEW_SEQUENCE)
      return (sequence.time += codeStep(layer, models + NUMBERS, sequence, symbol, <i32>(time - sequence.time)));
    if (symbol === NEW_SEQUENCE) {
      const high = layer.integer(models + NUMBERS, 32, 8, <i32>(sequence.time >> 32), <i32>(time >> 32));
      const newest = load<u32>(clock, NEWEST) + 1;
      store<u32>(clock, newest, NEWEST);
      store<u32>(clock, newest, CURRENT);
      const started = sequenceOf(clock, newest);
      started.step = started.outliers = 0;
      return (started.time = ((<i64>high) << 32) | (<i64>layer.bits(32, <u32>time)));
    }
    store<u32>(clock, load<u32>(clock, CURRENT) + symbol - NEW_SEQUENCE, CURRENT);
  }
  return unreachable();
}
