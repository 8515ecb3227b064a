import { Counter, type Registry } from 'prom-client';

const COUNTERS = {
  exchanges: ['steelyard_exchanges_total', 'Sums made with the other calibrators'],
  exchangeBytes: ['steelyard_exchange_bytes_total', 'Bytes sent to and received from the first calibrator'],
  exchangeSeconds: ['steelyard_exchange_wait_seconds_total', 'Time spent waiting for sums'],
  checkpoints: ['steelyard_checkpoints_total', 'Checkpoints stored'],
  checkpointBytes: ['steelyard_checkpoint_bytes_total', 'Bytes of checkpoints stored'],
} as const;

export type CalibratorMetrics = Record<keyof typeof COUNTERS, Counter>;

export function calibratorMetrics(registry: Registry): CalibratorMetrics {
  const counters = Object.entries(COUNTERS).map(
    ([key, [name, help]]) => [key, new Counter({ name, help, registers: [registry] })] as const,
  );
  return Object.fromEntries(counters) as CalibratorMetrics;
}
