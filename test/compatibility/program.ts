/** A user's program, which is compiled and never run. Add to it, but do not change what is here to make it pass. */
import * as s from 'steelyard';

const machine: s.MachineOptions = {
  threads: 2,
  signal: AbortSignal.timeout(1000),
  onProgress: ({ stage, done, total, detail }: s.Progress) => console.log(stage, done, total, detail),
};

export async function fitting(): Promise<number[]> {
  const run: s.Run = await s.runJob('job.yaml', { out: 'run' });
  await s.runJob('job.yaml', {
    ...machine,
    out: 'run',
    set: ['seed=1'],
    resume: true,
    overwrite: true,
    onWarning: console.warn,
  });
  const { records, patterns } = await s.buildPackage('job.yaml', { out: 'package' });
  await s.fitPackage('package', { out: 'run', targetConfig: 'config.yaml' });
  const check: s.Check = await s.checkJob('job.yaml');
  const [fold] = await s.holdOut('job.yaml', { folds: 5, by: 'family' });
  const [trial] = await s.tuneJob('package', { trials: 4, vary: ['fit.beta=0.3,0.6'] });
  const { contributors } = await s.traceTarget(await s.readRun('run'), run.targets[0].name);
  const { weight } = await s.traceRecord(run, contributors[0].householdId, 0);
  const matrix = { targets: 1, records: 2, target: [0, 0], record: [0, 1], value: Float64Array.of(1, 2) };
  await s.calibrateMatrix({ matrix, values: [3] });
  const { weights, solve } = await s.calibrateMatrix(
    { matrix, values: [3], startWeights: [1, 1], importance: [1], groups: ['a'], groupWeights: { a: 2 } },
    { ...machine, seed: 1, warmStart: true, fit: { method: 'dense', max_ratio: 3 } },
  );
  return [
    ...[run.record.summary.median_error, run.kept.weight[0], run.estimate[0], records, patterns, weight],
    ...[check.conflicts[0].size, check.thin[0].households, fold.heldOut[0].error, trial.heldOut.median],
    ...[weights[0], solve.worst_error],
  ];
}

export async function rules(): Promise<(string | null | undefined)[]> {
  const { survey, warnings } = await s.readSurvey('survey', { year: 2024 });
  const formula: s.Formula = (units, parameters) => units.sum(() => parameters.number('bonus'));
  const variables = s.defineVariables({ entity: 'tax_unit' }, { bonus: { label: 'Bonus', formula } });
  const parameters = {
    ...(await s.readParameters('own.yaml')),
    bonus: { label: 'Bonus', values: { '2024-01-01': 5 } },
  };
  const engine = s.extendRuleSystem(s.US_RULES, {
    parameters,
    variables: [...variables, s.taxExpenditure('salt_deduction')],
  });
  const system = s.createRuleSystem({ name: 'own', years: [2024, 2025], variables, parameters });
  const tables = await s.calculate({
    engine,
    survey,
    year: 2024,
    variables: ['bonus'],
    reform: s.parseReform({}),
  });
  const opened = await s.openRules({ engine: 'policyengine-us', survey, year: 2024 });
  const columns: s.Columns = await opened.open(survey).calculate(['snap'], { state: 37 });
  await opened.close();
  return [
    ...[warnings[0], tables.get('tax_unit')?.get('bonus')?.kind, columns.get('snap')?.kind],
    s.calculateHousehold({}, { system, reform: await s.readReform('reform.yaml'), explain: true }).message,
    s.checkHousehold({})[0].path,
    (await s.runCases('cases', system))[0].status,
    await s.installPolicyEngine(),
    await s.installTensorFlow({ cuda: true, onStep: console.log }),
  ];
}

export async function analysis(reform: s.Reform): Promise<(number | undefined)[]> {
  const model = { donor: 'donor.csv', predictors: ['age'], variables: ['rent'] };
  await s.imputeFiles({ ...model, recipient: 'in.csv', out: 'out.csv', method: 'qrf', quantiles: [0.5] });
  const { comparisons } = await s.compareImputations({ ...model, folds: 3 });
  const { after } = await s.stratifyFiles({ survey: 'survey', out: 'smaller', year: 2024, households: 10 });
  const { figures } = await s.summarise('run', {
    variable: 'snap',
    by: 'state',
    statistics: ['sum'],
    reform,
  });
  const { overall } = await s.reformImpact('run', { reform, by: ['district'] });
  return [comparisons[0].loss, after.records, figures.get('sum')?.[0], overall.groups.length];
}

export async function publishing(): Promise<(string | undefined)[]> {
  const { areas } = await s.exportRun('run', { ...machine, out: 'export', areas: ['NC'], format: 'parquet' });
  const { failures } = await s.validateExport('export');
  const to: s.Destination = { to: 's3://bucket', region: 'us-east-1' };
  const { release } = await s.promoteRelease(await s.stageRelease('export', { ...to, name: 'first' }), to);
  return [
    ...[areas[0].files[0].sha256, failures[0], release],
    (await s.rollBackRelease(to)).earlier[0],
    (await s.currentRelease(to))?.since,
    await s.writeReport('run', { out: 'report.html', compare: 'other' }),
  ];
}

export async function cluster(): Promise<s.Run | string | number | undefined> {
  const client = new s.ClusterClient({ server: 'localhost:7420', token: 'token', tls: { ca: '' } });
  try {
    const { id } = await client.submit('job.yaml', { set: ['seed=1'], name: 'mine', key: 'once' });
    for await (const job of client.list()) await client.delete((await client.cancel(job.id)).id);
    for await (const job of client.watch(id))
      if (job.stage === 'JOB_STAGE_FAILED') return job.failure?.message;
    await client.wait((await client.get(id)).id, { onChange: (job: s.ClusterJob) => job.progress?.done });
    await client.household({});
    await client.download(id, { out: 'run', overwrite: true });
    return await client.run('job.yaml', { out: 'run' });
  } catch (error) {
    if (error instanceof s.InputError) return error.place.file ?? error.reason;
    if (error instanceof s.SteelyardError) return error.exitCode;
    throw error;
  } finally {
    client.close();
  }
}
