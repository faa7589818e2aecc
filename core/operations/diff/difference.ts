/** One way in which two scans differ. */
export interface Difference {
  subject: 'scans' | 'grid' | 'fields' | 'records' | 'faces' | 'pose' | 'metadata' | 'photos';
  /** One line, which gives the first scan's side before the second's. */
  message: string;
}
