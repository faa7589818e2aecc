/** "1 station", "1,200 stations". */
export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** The labels of registration's jobs, by which the window knows them. */
export const REGISTRATION_WORK = {
  automatic: 'Registering',
  refine: 'Refining',
  check: 'Checking the links',
  place: 'Placing',
  square: 'Squaring up',
  read: 'Drawing the walls',
};
