/** The entry point of a thread. It runs the stages of lib/job/, and never touches NATS. */
import { parentPort, type MessagePort } from 'node:worker_threads';
import { closeBuild, materialise, openBuild } from './build.js';
import { finish } from './finish.js';
import { fit, type FitHost, type FitOrder } from './fit.js';
import { household } from './household.js';
import { Link } from './link.js';
import { prepare } from './prepare.js';

const link = new Link<FitHost>(parentPort as MessagePort);

const stages = {
  ...{ prepare, openBuild, materialise, closeBuild, finish, household },
  fit: (order: FitOrder) => fit(order, link.call),
};
export type Stages = typeof stages;

link.near = stages;
