/** policyengine-us's own YAML tests, run from the installed package against the built-in rules. */
import { execFile } from 'node:child_process';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { installPython } from '../../lib/common/python.js';
import { runCases, type CaseResult } from '../../lib/rules/cases/run-cases.js';
import { POLICYENGINE } from '../../lib/rules/policyengine/environment.js';

/** Each programme's folder, and how many of its cases pass. Fewer means that support was lost. */
const PROGRAMMES = { 'gov/irs': 432, 'gov/usda/snap': 178, 'gov/ssa/ssi': 38, 'gov/hhs/medicaid': 198 };

/** How many cases fail in each file. docs/rules-accuracy.md gives the causes. */
const KNOWN_FAILURES = {
  cdcc_relevant_expenses: 3,
  is_cdcc_eligible: 1,
  refundable_ctc: 1,
  standard_deduction: 1,
  self_employed_pension_contribution_ald: 1,
  overtime_income_deduction: 2,
  qualified_loss_netting: 1,
  tip_income_deduction: 2,
  ira_active_participant: 1,
  ira_phase_out: 1,
  net_investment_income_tax: 3,
  tax_unit_is_required_to_file: 4,
  tax_unit_is_required_to_file_dependents: 6,
  meets_snap_net_income_test: 4,
  is_snap_ineligible_student: 1,
  is_in_snap_abawd_waived_area: 4,
  integration: 1,
  snap_fpg: 2,
  ssi_ineligible_child_allocation: 8,
  ssi_claim_is_joint: 5,
  is_optional_senior_or_disabled_asset_eligible: 2,
  is_optional_senior_or_disabled_for_medicaid: 8,
  is_optional_senior_or_disabled_income_eligible: 9,
  is_parent_for_medicaid: 3,
  medicaid_category: 3,
  medicaid_optional_senior_or_disabled_uses_couple_standard: 1,
  is_medicaid_eligible: 1,
  is_medicaid_immigration_status_eligible: 4,
  medicaid_household_size: 2,
  medicaid_income_level: 2,
  medicaid_optional_senior_or_disabled_countable_income: 5,
  medicaid_enrolled: 1,
};

test('only the known differences fail', async () => {
  const find =
    "from importlib.util import find_spec; print(find_spec('policyengine_us').submodule_search_locations[0])";
  const { stdout } = await promisify(execFile)(await installPython(POLICYENGINE), ['-c', find]);
  const failures: Record<string, number> = {};
  const reasons: string[] = [];
  for (const [folder, passes] of Object.entries(PROGRAMMES)) {
    const results = await runCases(join(stdout.trim(), 'tests/policy/baseline', folder));
    const those = (wanted: CaseResult['status']) => results.filter(({ status }) => status === wanted);
    const otherYears = those('unsupported').filter((result) =>
      result.reasons[0].includes('cover 2023 to 2026'),
    );
    console.log(
      `${folder}: ${those('passed').length} passed, ${those('failed').length} failed, ` +
        `${those('unsupported').length} unsupported (${otherYears.length} of them for other years)`,
    );
    expect.soft(those('passed').length, folder).toBeGreaterThanOrEqual(passes);
    for (const {
      place,
      name,
      reasons: [reason],
    } of those('failed')) {
      const file = basename(place.file!, '.yaml');
      failures[file] = (failures[file] ?? 0) + 1;
      reasons.push(`${file}: ${name}: ${reason}`);
    }
  }
  expect(failures, reasons.join('\n')).toEqual(KNOWN_FAILURES);
});
