/** A shard in this memory: the addresses of its arrays, in the order that resident.ts writes them. */
@unmanaged
export class Matrix {
  wideStart!: usize;
  wideIndex!: usize;
  wideValue!: usize;
  profile!: usize;
  slotStart!: usize;
  slotIndex!: usize;
  slotValue!: usize;
  ownRecord!: usize;
  ownRow!: usize;
  ownValue!: usize;
  recordStart!: usize;
  cell!: usize;
  cellStart!: usize;
  patterns!: usize;
  ownEntries!: usize;
  /** Whether `wideIndex`, `slotIndex` and `ownRow` have 16 bits, and not 32. */
  narrow!: usize;
}

export function at<T>(array: usize, index: usize): T {
  return load<T>(array + (index << alignof<T>()));
}

export function indexAt<I extends number>(array: usize, index: usize): u32 {
  return u32(at<I>(array, index));
}

export function put<T>(array: usize, index: usize, value: T): void {
  store<T>(array + (index << alignof<T>()), value);
}

export function add(array: usize, index: usize, value: f64): void {
  const address = array + (index << 3);
  store<f64>(address, load<f64>(address) + value);
}
