import { join } from 'node:path';
import type { Command } from 'commander';

/** A path as it must be typed into a POSIX shell. */
function quote(path: string): string {
  const safe = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./:@+-]+$/.test(safe) ? safe : `'${safe.replaceAll("'", `'\\''`)}'`;
}

export function init(program: Command): void {
  program
    .command('init')
    .description('write out the example job, with its survey and targets')
    .argument('<dir>', 'the folder to write it in')
    .action(async (folder: string) => {
      const { writeExample } = await import('../../../lib/job/example.js');
      const file = await writeExample(folder);
      console.log(`The example job is in ${folder}. Run it with:\n`);
      console.log(`  steelyard run ${quote(file)} --out ${quote(join(folder, 'run'))}`);
    });
}
