/** Amounts of memory, as Kubernetes writes them. */
import { InputError } from '../../common/errors.js';

export function bytesOf(quantity: string): number {
  const [, amount, prefix, binary] = /^(\d+(?:\.\d+)?(?:e\d+)?)(?:([kKMGTP])(i?))?$/.exec(quantity) ?? [];
  if (!amount) throw new InputError(`"${quantity}" is not an amount of memory, such as 512Mi or 16Gi`);
  return Number(amount) * (binary ? 1024 : 1000) ** (prefix ? 'KMGTP'.indexOf(prefix.toUpperCase()) + 1 : 0);
}

/** Rounded up to whole mebibytes. */
export function quantityOf(bytes: number): string {
  const mebibytes = Math.ceil(bytes / 2 ** 20);
  return mebibytes % 1024 === 0 ? `${mebibytes / 1024}Gi` : `${mebibytes}Mi`;
}
