import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { installDebian } from './debian.js';

/** Left to itself, Chromium calls Google's hosts as it starts. */
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (part) => `--disable-${part}`,
);

function onPath(): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
}

/** `CHROMIUM` if that is set, or else the one on PATH, which is installed from Debian if need be. */
export async function launchChromium(): Promise<Browser> {
  if (!process.env.CHROMIUM && !onPath()) await installDebian('chromium', 'fonts-liberation');
  const executablePath = process.env.CHROMIUM ?? onPath();
  return chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'], timeout: 0 });
}
