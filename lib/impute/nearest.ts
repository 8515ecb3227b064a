/** A k-d tree. Along each axis a distance counts for at most 1, so unequal categories are all 1 apart. */

const POINTS_IN_A_LEAF = 16;

export class NearestPoints {
  /** The point in the middle of each range splits it, along that point's `axis`. */
  private readonly order: Uint32Array;
  private readonly axis: Uint32Array;

  constructor(private readonly points: readonly Float64Array[]) {
    this.order = Uint32Array.from(points.keys());
    this.axis = new Uint32Array(points.length);
    this.arrange(0, points.length, 0);
  }

  /** Up to `count` points, nearest first. */
  find(query: Float64Array, count: number): number[] {
    const { points, order } = this;
    const [found, distances]: number[][] = [[], []];
    let reach = Infinity;
    const offer = (point: number): void => {
      const coordinates = points[point];
      let distance = 0;
      for (let a = 0; a < query.length && distance < reach; a++) distance += apart(query[a], coordinates[a]);
      if (distance >= reach) return;
      let at = Math.min(found.length, count - 1);
      for (; at > 0 && distances[at - 1] > distance; at--) {
        found[at] = found[at - 1];
        distances[at] = distances[at - 1];
      }
      found[at] = point;
      distances[at] = distance;
      if (found.length === count) reach = distances[count - 1];
    };
    /** How far the range being searched lies from the query, along each axis. */
    const gaps = new Float64Array(query.length);
    const search = (from: number, to: number, least: number): void => {
      if (least >= reach) return;
      if (to - from <= POINTS_IN_A_LEAF) {
        for (let i = from; i < to; i++) offer(order[i]);
        return;
      }
      const middle = (from + to) >>> 1;
      const axis = this.axis[middle];
      const split = points[order[middle]][axis];
      const below = query[axis] < split;
      search(below ? from : middle + 1, below ? middle : to, least);
      offer(order[middle]);
      const before = gaps[axis];
      gaps[axis] = apart(query[axis], split);
      search(below ? middle + 1 : from, below ? to : middle, least - before + gaps[axis]);
      gaps[axis] = before;
    };
    search(0, order.length, 0);
    return found;
  }

  private arrange(from: number, to: number, depth: number): void {
    if (to - from <= POINTS_IN_A_LEAF) return;
    const { points } = this;
    const range = this.order.subarray(from, to);
    const axes = points[0].length;
    let axis = depth % axes;
    const isFlat = (): boolean => range.every((point) => points[point][axis] === points[range[0]][axis]);
    for (let tried = 1; tried < axes && isFlat(); tried++) axis = (axis + 1) % axes;
    range.sort((a, b) => points[a][axis] - points[b][axis] || a - b);
    const middle = (from + to) >>> 1;
    this.axis[middle] = axis;
    this.arrange(from, middle, axis + 1);
    this.arrange(middle + 1, to, axis + 1);
  }
}

function apart(a: number, b: number): number {
  return Math.min(1, (a - b) * (a - b));
}
