// Adds to what later releases must keep: the public names, and samples of the stored formats. It removes nothing.
import { existsSync, writeFileSync } from 'node:fs';
import { makeSamples } from '../test/compatibility/make-samples.js';
import { currentSurface, recordedSurface, SURFACE_FILE } from '../test/compatibility/surface.js';

const recorded = existsSync(SURFACE_FILE) ? recordedSurface() : [];
const lines = [...new Set([...recorded, ...currentSurface()])].sort();
writeFileSync(SURFACE_FILE, `${lines.join('\n')}\n`);
console.log(`Added ${lines.length - recorded.length} names`);
await makeSamples();
