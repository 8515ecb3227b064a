/** Income, spending and assets as surveys report them, under PolicyEngine's names, and their plain sums. */
import { defineVariables } from '../engine/variable.js';

const INCOME = defineVariables(
  { entity: 'person' },
  {
    employment_income_before_lsr: "Wages and salaries, as PolicyEngine's files store them",
    employment_income: { label: 'Wages and salaries, with tips', adds: ['employment_income_before_lsr'] },
    tip_income: 'Tips, which are also in employment income',
    fsla_overtime_premium: 'Overtime pay above the regular rate, which is also in employment income',
    self_employment_income_before_lsr: "Self-employment income, as PolicyEngine's files store it",
    self_employment_income: {
      label: 'Net self-employment income, other than from farms and specified service businesses',
      adds: ['self_employment_income_before_lsr'],
    },
    sstb_self_employment_income_before_lsr: "Specified service income, as PolicyEngine's files store it",
    sstb_self_employment_income: {
      label: 'Net self-employment income from specified service businesses',
      adds: ['sstb_self_employment_income_before_lsr'],
    },
    total_self_employment_income: {
      label: 'Net self-employment income, other than from farms',
      adds: ['self_employment_income', 'sstb_self_employment_income'],
    },
    earned_income: {
      label: 'Wages and self-employment income',
      adds: ['employment_income', 'total_self_employment_income'],
    },
    farm_operations_income: 'Net income from farming',
    farm_rent_income: 'Net rent from farmland',
    rental_income: 'Net rents and royalties',
    estate_income: 'Income from estates and trusts',
    partnership_income: 'Partnership income',
    s_corp_income: 'S corporation income',
    partnership_s_corp_income: {
      label: 'Partnership and S corporation income',
      adds: ['partnership_income', 's_corp_income'],
    },
    passive_partnership_s_corp_income: 'The passive part of partnership and S corporation income',
    partnership_self_employment_net_earnings:
      'The part of partnership income that is self-employment earnings',

    taxable_interest_income: 'Taxable interest',
    tax_exempt_interest_income: 'Tax-exempt interest',
    interest_income: { label: 'Interest', adds: ['taxable_interest_income', 'tax_exempt_interest_income'] },
    qualified_dividend_income: 'Qualified dividends',
    non_qualified_dividend_income: 'Dividends that are not qualified',
    ordinary_dividend_income: {
      label: 'Ordinary dividends, qualified or not',
      adds: ['qualified_dividend_income', 'non_qualified_dividend_income'],
    },
    dividend_income: { label: 'Dividends', adds: ['ordinary_dividend_income'] },
    qualified_reit_and_ptp_income: 'Qualified REIT dividends and publicly traded partnership income',
    short_term_capital_gains: 'Net short-term capital gain or loss',
    long_term_capital_gains_before_response: "Long-term gains, as PolicyEngine's files store them",
    long_term_capital_gains: {
      label: 'Net long-term capital gain or loss',
      adds: ['long_term_capital_gains_before_response'],
    },
    long_term_capital_gains_on_collectibles: 'The part of long-term gains that is on collectibles',
    non_sch_d_capital_gains: 'Capital gain distributions that are not on Schedule D',
    capital_gains: {
      label: 'Net capital gain or loss',
      adds: ['short_term_capital_gains', 'long_term_capital_gains'],
    },

    taxable_public_pension_income: 'Taxable public pensions',
    taxable_private_pension_income: 'Taxable private pensions',
    tax_exempt_public_pension_income: 'Tax-exempt public pensions',
    tax_exempt_private_pension_income: 'Tax-exempt private pensions',
    taxable_pension_income: {
      label: 'Taxable pensions',
      adds: ['taxable_public_pension_income', 'taxable_private_pension_income'],
    },
    tax_exempt_pension_income: {
      label: 'Tax-exempt pensions',
      adds: ['tax_exempt_public_pension_income', 'tax_exempt_private_pension_income'],
    },
    pension_income: { label: 'Pensions', adds: ['taxable_pension_income', 'tax_exempt_pension_income'] },
    military_retirement_pay: 'Military retirement pay',
    taxable_ira_distributions: 'Taxable IRA distributions',
    taxable_401k_distributions: 'Taxable 401(k) distributions',
    taxable_403b_distributions: 'Taxable 403(b) distributions',
    taxable_sep_distributions: 'Taxable SEP distributions',
    keogh_distributions: 'Keogh plan distributions',
    taxable_retirement_distributions: {
      label: 'Taxable distributions from retirement accounts',
      adds: [
        'taxable_ira_distributions',
        'taxable_401k_distributions',
        'taxable_403b_distributions',
        'taxable_sep_distributions',
        'keogh_distributions',
      ],
    },
    tax_exempt_ira_distributions: 'Tax-exempt IRA distributions',
    tax_exempt_401k_distributions: 'Tax-exempt 401(k) distributions',
    retirement_distributions: {
      label: 'Distributions from retirement accounts',
      adds: [
        'taxable_retirement_distributions',
        'tax_exempt_ira_distributions',
        'tax_exempt_401k_distributions',
      ],
    },

    social_security_retirement: 'Social Security retirement benefits',
    social_security_disability: 'Social Security disability benefits',
    social_security_survivors: "Social Security survivors' benefits",
    social_security_dependents: "Social Security dependants' benefits",
    social_security: {
      label: 'Social Security benefits',
      adds: [
        'social_security_retirement',
        'social_security_disability',
        'social_security_survivors',
        'social_security_dependents',
      ],
    },
    unemployment_compensation: 'Unemployment compensation',
    disability_benefits: 'Disability benefits from an employer or insurer',
    veterans_benefits: "Veterans' benefits",
    workers_compensation: "Workers' compensation",
    survivor_benefits: 'Survivor benefits other than Social Security',
    child_support_received: 'Child support received',
    alimony_income: 'Alimony received',
    financial_assistance: 'Cash from friends and relatives',
    gambling_winnings: 'Gambling winnings',
    debt_relief: 'Cancelled debt',
    salt_refund_income: 'Taxable refunds of state and local tax',
    ak_permanent_fund_dividend: 'Alaska Permanent Fund dividend',
    miscellaneous_income: 'Other taxable income',
  },
);

const SPENDING = defineVariables(
  { entity: 'person' },
  {
    traditional_401k_contributions: 'Traditional 401(k) contributions',
    traditional_403b_contributions: 'Traditional 403(b) contributions',
    roth_401k_contributions: 'Roth 401(k) contributions',
    roth_403b_contributions: 'Roth 403(b) contributions',
    traditional_ira_contributions: 'Traditional IRA contributions',
    roth_ira_contributions: 'Roth IRA contributions',
    self_employed_pension_contributions: 'Contributions to a SEP, SIMPLE or Keogh plan',
    pre_tax_health_insurance_premiums: 'Health premiums paid through a cafeteria plan',
    health_savings_account_payroll_contributions: 'Health savings account contributions through payroll',
    self_employed_health_insurance_premiums: 'Health premiums of the self-employed',
    health_insurance_premiums_without_medicare_part_b: 'Health premiums other than for Medicare Part B',
    medicare_part_b_premiums: 'Medicare Part B premiums, as reported',
    health_insurance_premiums: {
      label: 'Health premiums paid after tax',
      adds: ['health_insurance_premiums_without_medicare_part_b', 'medicare_part_b_premiums'],
    },
    other_medical_expenses: 'Medical expenses other than premiums',
    real_estate_taxes: 'Property taxes',
    home_mortgage_interest: 'Interest on a home mortgage',
    investment_interest_expense: 'Investment interest paid',
    student_loan_interest: 'Student loan interest paid',
    charitable_cash_donations: 'Cash given to charity',
    charitable_non_cash_donations: 'Property given to charity',
    gambling_losses: 'Gambling losses',
    educator_expense: 'Classroom expenses of an educator',
    early_withdrawal_penalty: 'Penalties on early withdrawal of savings',
    qualified_tuition_expenses: 'Qualified tuition and fees',
    alimony_expense: 'Alimony paid',
    divorce_year: { label: 'Year of divorce', stock: true, default: 2010 },
    child_support_expense: 'Child support paid',
    pre_subsidy_rent: 'Rent before any subsidy',
    rent: { label: 'Rent paid', adds: ['pre_subsidy_rent'] },
    bank_account_assets: { label: 'Money in bank accounts', stock: true },
    stock_assets: { label: 'Value of shares', stock: true },
    bond_assets: { label: 'Value of bonds', stock: true },
  },
);

const HOME = defineVariables(
  { entity: 'spm_unit' },
  {
    spm_unit_pre_subsidy_childcare_expenses: 'Child care costs before any subsidy',
    childcare_expenses: { label: 'Child care costs', adds: ['spm_unit_pre_subsidy_childcare_expenses'] },
    mortgage_payments: 'Mortgage payments',
    homeowners_association_fees: "Homeowners' association fees",
    homeowners_insurance: { label: "Homeowner's insurance", entity: 'household' },
    heating_cooling_expense: 'Heating and cooling costs',
    electricity_expense: 'Electricity costs',
    gas_expense: 'Gas costs',
    water_expense: 'Water costs',
    sewage_expense: 'Sewage costs',
    trash_expense: 'Trash collection costs',
    phone_expense: 'Telephone costs',
    housing_cost: {
      label: 'Rent, mortgage, property tax and insurance',
      formula(units) {
        const own = units.total(
          'rent',
          'real_estate_taxes',
          'mortgage_payments',
          'homeowners_association_fees',
        );
        const insurance = units.number('homeowners_insurance');
        const [size, householdSize] = [units.number('spm_unit_size'), units.number('household_size')];
        return (i) => own[i] + (insurance[i] * size[i]) / householdSize[i];
      },
    },
    is_homeless: { label: 'Has no fixed home', entity: 'household', type: 'flag' },
  },
);

export const INPUTS = [...INCOME, ...SPENDING, ...HOME];
