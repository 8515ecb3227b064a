// Bundles the report's script with the parts of the plotting library that it uses, and their licences.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './run.js';

export async function bundleReport() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['lib/publish/report/page/main.ts'],
    ...{ bundle: true, minify: true, target: 'es2022', write: false, metafile: true },
  });
  const used = Object.keys(Object.values(metafile.outputs)[0].inputs);
  const packages = new Set(used.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const licences = [...packages].sort().map((folder) => {
    const name = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
    return readFileSync(join(root, folder, name), 'utf8').trim();
  });
  const paragraphs = new Set(licences.flatMap((text) => text.split(/\n\s*\n/)));
  const notice = `/*! Includes Observable Plot, D3 and the packages they use.\n\n${[...paragraphs].join('\n\n')}\n*/\n`;
  // A browser reads line ends as \n, and the script's hash must still match.
  writeFileSync(
    join(root, 'dist/lib/publish/report/page.js'),
    (notice + outputFiles[0].text).replaceAll('\r', ''),
  );
}
