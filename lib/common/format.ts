/** Figures for people to read. Files hold plain numbers instead. */

export function formatCount(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** `1 target`, `1,200 targets`. */
export function formatPlural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Never rounds a share up to 100%, nor a small error down to 0%. */
export function formatPercent(fraction: number): string {
  const percent = fraction * 100;
  const size = Math.abs(percent);
  if (size >= 1000) return `${formatCount(percent)}%`;
  if (size > 99.9 && size < 100) return `${Math.sign(percent) * 99.9}%`;
  if (size >= 1 || size === 0) return `${percent.toFixed(1)}%`;
  return `${Number(percent.toPrecision(2))}%`;
}

export function formatBytes(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${Math.round(bytes / 1e6)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  return whole < 120 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** A total of any size: whole and with commas if it is large, and to four figures if not. */
export function formatFigure(value: number): string {
  return Math.abs(value) >= 1000 ? formatCount(value) : String(Number(value.toPrecision(4)));
}
