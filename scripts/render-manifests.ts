// Renders k8s/steelyard.yaml from the chart, with the Helm that the tests check it by.
import { writeFile } from 'node:fs/promises';
import { PLAIN_MANIFESTS, plainManifests } from '../test/kubernetes/support/chart.js';

await writeFile(PLAIN_MANIFESTS, await plainManifests());
