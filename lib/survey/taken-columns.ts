import { takeRows, type Column, type Columns } from '../tables/column.js';

/** Some rows of a table's columns. Each is copied only once it is read. */
export class TakenColumns implements Columns {
  private readonly taken = new Map<string, Column>();

  constructor(
    private readonly source: Columns,
    private readonly rows: Uint32Array,
  ) {}

  get size(): number {
    return this.source.size;
  }

  has(name: string): boolean {
    return this.source.has(name);
  }

  get(name: string): Column | undefined {
    const column = this.source.get(name);
    if (column && !this.taken.has(name)) this.taken.set(name, takeRows(column, this.rows));
    return this.taken.get(name);
  }

  keys(): MapIterator<string> {
    return this.source.keys();
  }

  values(): MapIterator<Column> {
    return this.all().values();
  }

  entries(): MapIterator<[string, Column]> {
    return this.all().entries();
  }

  [Symbol.iterator](): MapIterator<[string, Column]> {
    return this.entries();
  }

  forEach(visit: (column: Column, name: string, columns: Columns) => void): void {
    this.all().forEach(visit);
  }

  private all(): Map<string, Column> {
    return new Map([...this.keys()].map((name) => [name, this.get(name) as Column]));
  }
}
