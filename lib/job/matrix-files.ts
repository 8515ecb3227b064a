/** Reads a plain calibration problem as SciPy, NumPy and pandas save it. */
import { Growing } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { didYouMean } from '../common/suggest.js';
import { readBytes } from '../common/text.js';
import type { SparseMatrix } from '../matrix/plain.js';
import { cellOf } from '../tables/column.js';
import { decodeNpy, decodeNpz, type NpyArray } from '../tables/npy.js';
import { readTable } from '../tables/read.js';
import { columnName, type Table } from '../tables/table.js';
import type { MatrixProblem } from './matrix-problem.js';

export interface MatrixFiles {
  readonly matrix: string;
  readonly targets: string;
  readonly weights?: string;
}

const hasExtension = (file: string, extension: string): boolean => file.toLowerCase().endsWith(extension);

export async function readMatrixProblem(
  files: MatrixFiles,
): Promise<MatrixProblem & { readonly names: readonly string[] }> {
  const targets = await readList(files.targets, 'value', ['importance'], ['name', 'group']);
  const weights =
    files.weights === undefined
      ? undefined
      : await readList(files.weights, 'weight', ['keep_probability'], []);
  const names = targets.texts.get('name') ?? Array.from(targets.values, (_, row) => `target_${row}`);
  return {
    names,
    matrix: await readMatrix(files.matrix, names, targets.texts.has('name')),
    values: targets.values,
    importance: targets.numbers.get('importance'),
    groups: targets.texts.get('group'),
    startWeights: weights?.values,
    keepProbability: weights?.numbers.get('keep_probability'),
  };
}

interface List {
  readonly values: ArrayLike<number>;
  readonly numbers: ReadonlyMap<string, ArrayLike<number>>;
  readonly texts: ReadonlyMap<string, string[]>;
}

/** A .npy vector, or a table with the column `main` and perhaps some others. */
async function readList(
  file: string,
  main: string,
  numbers: readonly string[],
  texts: readonly string[],
): Promise<List> {
  if (hasExtension(file, '.npy')) {
    const { shape, values } = decodeNpy(await readBytes(file, 'unpackedBytes'), file);
    if (shape.length !== 1)
      throw new InputError(`the array has ${shape.length} dimensions, and must have one`, { file });
    return { values, numbers: new Map(), texts: new Map() };
  }
  const isNumber = (name: string): boolean => name === main || numbers.includes(name);
  const { columns, rows } = await readTable(file, {
    expect: [main],
    numbers: isNumber,
    required: isNumber,
    text: (name) => texts.includes(name),
  });
  const found = new Map([...columns].map(([name, { values }]) => [name, values]));
  const textual = [...columns].filter(([name]) => texts.includes(name));
  return {
    values: found.get(main) ?? [],
    numbers: found,
    texts: new Map(
      textual.map(([name, column]) => [
        name,
        Array.from({ length: rows }, (_, row) => String(cellOf(column, row))),
      ]),
    ),
  };
}

async function readMatrix(file: string, names: readonly string[], named: boolean): Promise<SparseMatrix> {
  if (!hasExtension(file, '.npz') && !hasExtension(file, '.npy')) {
    const wanted = new Set(names.map(columnName));
    const isTarget = (name: string): boolean => !named || wanted.has(name);
    return fromTable(
      await readTable(file, { expect: [], numbers: isTarget, required: isTarget }),
      named ? names : undefined,
    );
  }
  const bytes = await readBytes(file, 'unpackedBytes');
  const matrix = hasExtension(file, '.npz')
    ? fromScipy(await decodeNpz(bytes, file), file)
    : fromDense(decodeNpy(bytes, file), file);
  // l0-python has a row for each target, and microcalibrate a column.
  if (matrix.targets === names.length) return matrix;
  if (matrix.records === names.length) {
    return {
      ...matrix,
      targets: matrix.records,
      records: matrix.targets,
      target: matrix.record,
      record: matrix.target,
    };
  }
  const size = `${formatCount(matrix.targets)} × ${formatCount(matrix.records)}`;
  throw new InputError(
    `the matrix is ${size}, and neither side matches the ${formatCount(names.length)} targets`,
    { file },
  );
}

function fromScipy(arrays: ReadonlyMap<string, NpyArray>, file: string): SparseMatrix {
  const part = (name: string): ArrayLike<number> => {
    const array = arrays.get(name);
    if (!array)
      throw new InputError(`the archive has no "${name}"; save the matrix with scipy.sparse.save_npz`, {
        file,
      });
    return array.values;
  };
  const format = String.fromCharCode(...Array.from(part('format')).slice(0, 8));
  const [targets, records] = Array.from(part('shape'));
  const value = part('data');
  if (format === 'coo') return { targets, records, target: part('row'), record: part('col'), value };
  if (format !== 'csr' && format !== 'csc')
    throw new InputError('the matrix is not CSR, CSC or COO; convert it with .tocsr()', { file });
  const starts = part('indptr');
  if (starts[0] !== 0 || starts[starts.length - 1] !== value.length)
    throw new InputError("the matrix's indptr does not span its data", { file });
  const major = new Uint32Array(value.length);
  for (let line = 0; line + 1 < starts.length; line++) major.fill(line, starts[line], starts[line + 1]);
  const [target, record] = format === 'csr' ? [major, part('indices')] : [part('indices'), major];
  return { targets, records, target, record, value };
}

function fromDense({ shape, fortranOrder, values }: NpyArray, file: string): SparseMatrix {
  if (shape.length !== 2)
    throw new InputError(`the array has ${shape.length} dimensions, and a matrix has two`, { file });
  const [rows, columns] = shape;
  return nonZeros(
    rows,
    columns,
    (row, column) => values[fortranOrder ? column * rows + row : row * columns + column],
  );
}

/** A row for each record. Columns are matched to targets by name, or without names taken in order. */
function fromTable({ columns, rows, file }: Table, names: readonly string[] | undefined): SparseMatrix {
  const chosen = (names?.map(columnName) ?? [...columns.keys()]).map((name) => {
    const column = columns.get(name);
    if (!column)
      throw new InputError(
        `there is no column for the target ${JSON.stringify(name)}${didYouMean(name, columns.keys())}`,
        { file },
      );
    return column.values;
  });
  return nonZeros(chosen.length, rows, (target, record) => chosen[target][record]);
}

function nonZeros(
  targets: number,
  records: number,
  at: (target: number, record: number) => number,
): SparseMatrix {
  const [target, record, value] = [
    new Growing(Uint32Array),
    new Growing(Uint32Array),
    new Growing(Float64Array),
  ];
  for (let t = 0; t < targets; t++) {
    for (let r = 0; r < records; r++) {
      const entry = at(t, r);
      if (entry === 0) continue;
      target.push(t);
      record.push(r);
      value.push(entry);
    }
  }
  return { targets, records, target: target.done(), record: record.done(), value: value.done() };
}
