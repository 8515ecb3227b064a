/** Contributions to retirement plans. PolicyEngine's files store what people would like to pay in. */
import { defineVariables, type Formula, type Variable } from '../../engine/variable.js';

const LAW = 'gov.irs.gross_income.retirement_contributions';

const DEFERRALS = {
  traditional_401k_contributions: 'Traditional 401(k) contributions',
  roth_401k_contributions: 'Roth 401(k) contributions',
  traditional_403b_contributions: 'Traditional 403(b) contributions',
  roth_403b_contributions: 'Roth 403(b) contributions',
};

const IRAS = {
  traditional_ira_contributions: 'Traditional IRA contributions',
  roth_ira_contributions: 'Roth IRA contributions',
};

/** Plans that share one limit, to which their desired contributions are cut in proportion. */
function plansWithin(limit: string, plans: Readonly<Record<string, string>>): Variable[] {
  const cutDown =
    (plan: string): Formula =>
    (people) => {
      const [desired, most] = [people.number(`${plan}_desired`), people.number(limit)];
      const all = people.total(...Object.keys(plans).map((name) => `${name}_desired`));
      return (i) => (all[i] > most[i] ? (desired[i] * most[i]) / all[i] : desired[i]);
    };
  return Object.entries(plans).flatMap(([plan, label]) =>
    defineVariables(
      { entity: 'person' },
      { [`${plan}_desired`]: `${label}, before their limit`, [plan]: { label, formula: cutDown(plan) } },
    ),
  );
}

export const RETIREMENT = [
  ...defineVariables(
    { entity: 'person' },
    {
      elective_deferral_limit: {
        label: 'Limit on 401(k) and 403(b) contributions',
        reference: '26 U.S.C. 402(g)(1), 414(v)',
        formula(people, p) {
          const [age, basic, catchUp] = [
            people.number('age'),
            p.number(`${LAW}.limit.401k`),
            p.scale(`${LAW}.catch_up.limit.k401`),
          ];
          return (i) => basic + catchUp.amount(age[i]);
        },
      },
      ira_dollar_limit: {
        label: 'Limit on IRA contributions',
        reference: '26 U.S.C. 219(b)(5)',
        formula(people, p) {
          const [basic, catchUp] = [p.number(`${LAW}.limit.ira`), p.number(`${LAW}.catch_up.limit.ira`)];
          const [age, least] = [people.number('age'), p.number(`${LAW}.catch_up.age_threshold`)];
          return (i) => basic + (age[i] >= least ? catchUp : 0);
        },
      },
      self_employed_pension_contributions_desired:
        'Contributions to a self-employed plan, before their limit',
      self_employed_pension_contributions: {
        label: 'Contributions to a SEP, SIMPLE or Keogh plan',
        reference: '26 U.S.C. 415(c)(1)',
        formula(people, p) {
          const [desired, most] = [
            people.number('self_employed_pension_contributions_desired'),
            p.number(`${LAW}.limit.annual_additions`),
          ];
          return (i) => Math.min(desired[i], most);
        },
      },
    },
  ),
  ...plansWithin('elective_deferral_limit', DEFERRALS),
  ...plansWithin('ira_dollar_limit', IRAS),
];
