/** SNAP eligibility and allotments. */
import {
  defineVariables,
  type Formula,
  type ParameterReader,
  type Population,
} from '../../engine/variable.js';
import { roundUp } from '../formulas.js';
import { livesIn, povertyGuideline } from '../place.js';

const LAW = 'gov.usda.snap';
const BROAD = 'gov.hhs.tanf.non_cash';
const FISCAL_YEAR_STARTS = 10;

/** The monthly poverty guideline, where a year's figures take effect in the given month. */
function guidelineFrom(units: Population, month: number): Float64Array {
  return units.number(units.hasReached(month) ? 'snap_current_year_fpg' : 'snap_prior_year_fpg');
}

function monthlyGuideline(units: Population, parameters: ParameterReader): (unit: number) => number {
  const annual = povertyGuideline(parameters, units.number('snap_unit_size'));
  return (i) => annual(i) / 12;
}

function incomeTest(income: string, limit: string, waivedFor?: string): Formula {
  return (units, p) => {
    const [amount, guideline, share] = [
      units.number(income),
      units.number('snap_fpg'),
      p.number(`${LAW}.income.limit.${limit}`),
    ];
    const waived = waivedFor === undefined ? undefined : units.flag(waivedFor);
    // Past the published table, each further person adds a step that is rounded by itself.
    const [size, listed] = [
      units.number('snap_unit_size'),
      p.number(`${LAW}.income.limit.increment_household_size_threshold`),
    ];
    const step = (units.hasReached(FISCAL_YEAR_STARTS) ? p : p.lastYear).by(
      'gov.hhs.fpg.additional_person',
      'state_group',
    );
    return (i) => {
      const [further, each] = [Math.max(0, size[i] - listed), step[i] / 12];
      return (
        waived?.[i] ||
        amount[i] <= roundUp(share * (guideline[i] - further * each)) + further * roundUp(share * each)
      );
    };
  };
}

const ELIGIBILITY = defineVariables(
  { entity: 'spm_unit', period: 'month', type: 'flag', reference: '7 U.S.C. 2014(c)' },
  {
    snap_current_year_fpg: {
      label: "This year's poverty guideline for the SNAP household",
      type: 'number',
      formula: monthlyGuideline,
    },
    snap_prior_year_fpg: {
      label: "Last year's poverty guideline for the SNAP household",
      type: 'number',
      formula: (units, p) => monthlyGuideline(units, p.lastYear),
    },
    snap_fpg: {
      label: "The poverty guideline of SNAP's fiscal year",
      type: 'number',
      formula: (units) => guidelineFrom(units, FISCAL_YEAR_STARTS),
    },
    meets_snap_gross_income_test: {
      label: 'Meets the gross income test, or need not',
      formula: incomeTest('snap_gross_income', 'gross', 'has_snap_elderly_disabled_member'),
    },
    meets_snap_net_income_test: {
      label: 'Meets the net income test',
      formula: incomeTest('snap_net_income', 'net'),
    },
    snap_assets: {
      label: 'Assets that count for SNAP',
      type: 'number',
      period: 'year',
      stock: true,
      reference: '7 U.S.C. 2014(g)',
      adds: ['bank_account_assets', 'stock_assets', 'bond_assets'],
    },
    meets_snap_asset_test: {
      label: 'Meets the asset test',
      reference: '7 U.S.C. 2014(g)(1)',
      formula(units, p) {
        const [assets, elderly] = [
          units.number('snap_assets'),
          units.flag('has_snap_elderly_disabled_member'),
        ];
        const limits = ['standard', 'elderly_disabled'].map((name) =>
          p.number(`${LAW}.asset_test.limit.${name}`),
        );
        return (i) => assets[i] <= limits[elderly[i]];
      },
    },
    is_tanf_non_cash_hheod: {
      label: "Is an elderly or disabled household under its state's broad-based eligibility",
      reference: '7 CFR 273.2(j)(2)(ii)',
      formula(units, p) {
        const [members, size] = [
          units.sum('is_snap_elderly_or_disabled_member'),
          units.number('spm_unit_size'),
        ];
        const needsAll = p.by(`${BROAD}.requires_all_for_hheod`, 'state_code');
        return (i) => members[i] >= (needsAll[i] ? size[i] : 1);
      },
    },
    meets_tanf_non_cash_gross_income_test: {
      label: "Meets its state's gross income test for broad-based eligibility",
      reference: '7 CFR 273.2(j)(2)(ii)',
      formula(units, p) {
        const law = p.under(`${BROAD}.income_limit`);
        const start = law.by('fpg_year_start_month', 'state_code');
        const guidelines: Float64Array[] = [];
        for (const month of start) guidelines[month] ??= guidelineFrom(units, month);
        const [income, elderly] = [units.number('snap_gross_income'), units.flag('is_tanf_non_cash_hheod')];
        const shares = [law.by('gross', 'state_code'), law.by('gross_hheod', 'state_code')];
        const inNewYork = livesIn(units, ['NY']);
        const [care, earned] = [
          units.number('snap_dependent_care_deduction'),
          units.number('snap_earned_income'),
        ];
        const [withCare, withEarnings] = [law.number('ny.dependent_care'), law.number('ny.earned_income')];
        return (i) => {
          const higher = inNewYork[i]
            ? care[i] > 0
              ? withCare
              : earned[i] > 0
                ? withEarnings
                : 0
            : -Infinity;
          return income[i] <= roundUp(Math.max(shares[elderly[i]][i], higher) * guidelines[start[i]][i]);
        };
      },
    },
    is_tanf_non_cash_eligible: {
      label: 'Has broad-based categorical eligibility',
      reference: '7 CFR 273.2(j)(2)(ii)',
      definedFor: 'meets_tanf_non_cash_gross_income_test',
      formula(units, p) {
        const [elderly, net] = [
          units.flag('is_tanf_non_cash_hheod'),
          units.flag('meets_snap_net_income_test'),
        ];
        const tested = ['non_hheod', 'hheod'].map((kind) =>
          p.by(`${BROAD}.income_limit.net_applies.${kind}`, 'state_code'),
        );
        const [assets, limit] = [units.number('snap_assets'), p.by(`${BROAD}.asset_limit`, 'state_code')];
        return (i) => assets[i] <= limit[i] && (net[i] || !tested[elderly[i]][i]);
      },
    },
    meets_snap_categorical_eligibility: {
      label: 'Is categorically eligible: through TANF, or because every member has SSI',
      reference: '7 U.S.C. 2014(a)',
      formula(units) {
        const [broad, tanf, allOnSsi] = [
          units.flag('is_tanf_non_cash_eligible'),
          units.number('tanf'),
          units.all('ssi'),
        ];
        return (i) => broad[i] || tanf[i] > 0 || allOnSsi[i];
      },
    },
    is_snap_eligible: {
      label: 'Is eligible for SNAP',
      reference: '7 U.S.C. 2014',
      formula(units) {
        const [gross, net] = [
          units.flag('meets_snap_gross_income_test'),
          units.flag('meets_snap_net_income_test'),
        ];
        const [assets, categorical] = [
          units.flag('meets_snap_asset_test'),
          units.flag('meets_snap_categorical_eligibility'),
        ];
        const size = units.number('snap_unit_size');
        return (i) => size[i] > 0 && (categorical[i] || (gross[i] && net[i] && assets[i]));
      },
    },
  },
);

const ALLOTMENT = defineVariables(
  { entity: 'spm_unit', period: 'month', reference: '7 U.S.C. 2017(a)' },
  {
    takes_up_snap_if_eligible: {
      label: 'Claims SNAP if eligible',
      type: 'flag',
      period: 'year',
      default: true,
    },
    snap_region: {
      label: 'Region for SNAP allotments',
      entity: 'household',
      type: 'text',
      period: 'year',
      labels: ['CONTIGUOUS_US', 'AK_URBAN', 'AK_RURAL_1', 'AK_RURAL_2', 'HI'],
      reference: '7 U.S.C. 2012(u)',
      formula(households) {
        const { values, labels } = households.text('state_group');
        const regions = labels.map((group) => (group === 'AK' ? 'AK_URBAN' : group));
        return (i) => regions[values[i]];
      },
    },
    snap_max_allotment: {
      label: 'Cost of the Thrifty Food Plan',
      reference: '7 U.S.C. 2012(u)',
      formula(units, p) {
        const law = p.under(`${LAW}.max_allotment`);
        const [size, listed] = [
          units.number('snap_unit_size'),
          law.by('main', 'snap_region', 'snap_unit_size'),
        ];
        const [each, cap] = [law.by('additional', 'snap_region'), law.by('cap', 'snap_region')];
        const largest = Math.max(...law.keys('main.CONTIGUOUS_US').map(Number));
        return (i) =>
          size[i] > largest ? Math.min(cap[i], listed[i] + each[i] * (size[i] - largest)) : listed[i];
      },
    },
    snap_min_allotment: {
      label: "Minimum allotment: the federal one, or the state's if that is higher",
      formula(units, p) {
        const law = p.under(`${LAW}.min_allotment`);
        const [size, rate] = [units.number('snap_unit_size'), law.number('rate')];
        const forOne = p.by(`${LAW}.max_allotment.main`, 'snap_region', new Uint8Array(units.size).fill(1));
        const [adjustment, largest] = [
          law.by('published_adjustment', 'snap_region'),
          law.number('maximum_household_size'),
        ];
        const [own, leastAge] = [
          law.by('state_amount', 'state_code'),
          law.by('state_age_threshold', 'state_code'),
        ];
        const oldest = units.number('spm_unit_oldest_age');
        return (i) =>
          Math.max(
            size[i] <= largest ? Math.round(rate * forOne[i]) + adjustment[i] : 0,
            oldest[i] >= leastAge[i] ? own[i] : 0,
          );
      },
    },
    spm_unit_oldest_age: {
      label: 'Age of the oldest member',
      period: 'year',
      stock: true,
      formula: (units) => units.max('age'),
    },
    snap_expected_contribution: {
      label: 'What the household is expected to spend on food',
      formula(units, p) {
        const [income, share] = [units.number('snap_net_income'), p.number(`${LAW}.expected_contribution`)];
        return (i) => Math.max(0, roundUp(share * income[i]));
      },
    },
    snap_normal_allotment: {
      label: 'SNAP allotment',
      definedFor: 'is_snap_eligible',
      formula(units) {
        const [most, least] = [units.number('snap_max_allotment'), units.number('snap_min_allotment')];
        const contribution = units.number('snap_expected_contribution');
        return (i) => Math.max(least[i], most[i] - contribution[i]);
      },
    },
    snap_emergency_allotment: {
      label: 'Pandemic emergency allotment, which ended in February 2023',
      reference: 'Pub. L. 116-127, section 2302',
      definedFor: 'is_snap_eligible',
      formula(units, p) {
        const law = p.under(`${LAW}.emergency_allotment`);
        if (!law.flag('allowed')) return () => 0;
        const [most, normal] = [units.number('snap_max_allotment'), units.number('snap_normal_allotment')];
        const [paid, least] = [law.by('in_effect', 'state_code'), law.number('minimum')];
        return (i) => paid[i] * Math.max(least, most[i] - normal[i]);
      },
    },
    dc_snap_temporary_local_benefit: {
      label: "The District of Columbia's addition to SNAP in 2024",
      reference: 'D.C. Code 4-261.04',
      definedFor: 'is_snap_eligible',
      formula(units, p) {
        const [there, most] = [livesIn(units, ['DC']), units.number('snap_max_allotment')];
        const rate = there.includes(1)
          ? p.number('gov.states.dc.tax.income.snap.temporary_local_benefit.rate')
          : 0;
        return (i) => there[i] * rate * most[i];
      },
    },
    snap_if_takes_up: {
      label: 'SNAP, if claimed',
      formula(units, p) {
        const amount = units.total(
          'snap_normal_allotment',
          'snap_emergency_allotment',
          'dc_snap_temporary_local_benefit',
        );
        return p.flag(`${LAW}.abolish_snap`) ? () => 0 : amount;
      },
    },
    snap: { label: 'SNAP benefits', definedFor: 'takes_up_snap_if_eligible', adds: ['snap_if_takes_up'] },
    snap_take_up_matters: {
      label: 'Would be paid SNAP on claiming, or might if a member chose otherwise about SSI',
      type: 'flag',
      period: 'year',
      formula: (units) => units.total('snap_if_takes_up', 'ssi_take_up_matters'),
    },
  },
);

export const SNAP = [...ELIGIBILITY, ...ALLOTMENT];
