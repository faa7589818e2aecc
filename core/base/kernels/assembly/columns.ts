// What is done to decoded columns. Each decoder's kernel includes this, and so works on its columns where they lie.
export * from './columns/summary';
export * from './columns/validity';
