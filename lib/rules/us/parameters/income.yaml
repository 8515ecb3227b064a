# From gross income to adjusted gross income, and payroll taxes.

gov.irs.payroll.social_security:
  label: Social Security tax on wages
  reference: 26 U.S.C. 3101(a), 3111(a); 42 U.S.C. 430
  values:
    cap: { 2023-01-01: 160200, 2024-01-01: 168600, 2025-01-01: 176100, 2026-01-01: 184500 }
    rate:
      employee: { 2023-01-01: 0.062 }
      employer: { 2023-01-01: 0.062 }

gov.irs.payroll.medicare:
  label: Medicare tax on wages
  reference: 26 U.S.C. 3101(b), 3111(b)
  values:
    additional:
      exclusion:
        SINGLE: { 2023-01-01: 200000 }
        JOINT: { 2023-01-01: 250000 }
        SEPARATE: { 2023-01-01: 125000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 200000 }
        SURVIVING_SPOUSE: { 2023-01-01: 200000 }
      rate: { 2023-01-01: 0.009 }
    rate:
      employee: { 2023-01-01: 0.0145 }
      employer: { 2023-01-01: 0.0145 }

gov.irs.self_employment:
  label: Self-employment tax
  reference: 26 U.S.C. 1401, 1402(b)
  values:
    net_earnings_exemption: { 2023-01-01: 400 }
    rate:
      medicare: { 2023-01-01: 0.029 }
      social_security: { 2023-01-01: 0.124 }

gov.irs.ald.misc.employer_share:
  label: Share of the self-employment tax rate that comes off net earnings
  reference: 26 U.S.C. 1402(a)(12)
  values: { 2023-01-01: 0.5 }

gov.irs.ald.self_employment_tax.percent_deductible:
  label: Deductible share of self-employment tax
  reference: 26 U.S.C. 164(f)
  values: { 2023-01-01: 0.5 }

gov.irs.social_security.taxability:
  label: Taxation of Social Security benefits
  reference: 26 U.S.C. 86
  values:
    combined_income_ss_fraction: { 2023-01-01: 0.5 }
    rate:
      additional:
        benefit_cap: { 2023-01-01: 0.85 }
        bracket: { 2023-01-01: 0.5 }
        excess: { 2023-01-01: 0.85 }
      base:
        benefit_cap: { 2023-01-01: 0.5 }
        excess: { 2023-01-01: 0.5 }
    threshold:
      adjusted_base:
        main:
          SINGLE: { 2023-01-01: 34000 }
          JOINT: { 2023-01-01: 44000 }
          SEPARATE: { 2023-01-01: 34000 }
          HEAD_OF_HOUSEHOLD: { 2023-01-01: 34000 }
          SURVIVING_SPOUSE: { 2023-01-01: 34000 }
        separate_cohabitating: { 2023-01-01: 0 }
      base:
        main:
          SINGLE: { 2023-01-01: 25000 }
          JOINT: { 2023-01-01: 32000 }
          SEPARATE: { 2023-01-01: 25000 }
          HEAD_OF_HOUSEHOLD: { 2023-01-01: 25000 }
          SURVIVING_SPOUSE: { 2023-01-01: 25000 }
        separate_cohabitating: { 2023-01-01: 0 }

gov.irs.ald.alimony_expense.divorce_year_threshold:
  label: Whether alimony is taxed and deducted, by year of divorce
  reference: Pub. L. 115-97, section 11051
  values:
    - threshold: { 2023-01-01: 0 }
      amount: { 2023-01-01: true }
    - threshold: { 2023-01-01: 2019 }
      amount: { 2023-01-01: false }

gov.irs.ald.educator_expense.cap:
  label: Limit on educator expenses
  reference: 26 U.S.C. 62(a)(2)(D); Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values: { 2023-01-01: 300, 2026-01-01: 350 }

gov.irs.ald.loss.capital.max:
  label: Limit on net capital losses
  reference: 26 U.S.C. 1211(b)
  values:
    SINGLE: { 2023-01-01: 3000 }
    JOINT: { 2023-01-01: 3000 }
    SEPARATE: { 2023-01-01: 1500 }
    HEAD_OF_HOUSEHOLD: { 2023-01-01: 3000 }
    SURVIVING_SPOUSE: { 2023-01-01: 3000 }

gov.irs.ald.loss.max:
  label: Limit on net business losses
  reference: 26 U.S.C. 461(l); Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    HEAD_OF_HOUSEHOLD: { 2023-01-01: 289000, 2024-01-01: 305000, 2025-01-01: 313000, 2026-01-01: 256000 }
    JOINT: { 2023-01-01: 578000, 2024-01-01: 610000, 2025-01-01: 626000, 2026-01-01: 512000 }
    SEPARATE: { 2023-01-01: 289000, 2024-01-01: 305000, 2025-01-01: 313000, 2026-01-01: 256000 }
    SINGLE: { 2023-01-01: 289000, 2024-01-01: 305000, 2025-01-01: 313000, 2026-01-01: 256000 }
    SURVIVING_SPOUSE: { 2023-01-01: 289000, 2024-01-01: 305000, 2025-01-01: 313000, 2026-01-01: 256000 }

gov.irs.gross_income.retirement_contributions:
  label: Limits on retirement contributions
  reference: 26 U.S.C. 219(b)(5), 402(g), 414(v), 415(c)
  values:
    catch_up:
      age_threshold: { 2023-01-01: 50 }
      limit:
        ira: { 2023-01-01: 1000, 2026-01-01: 1100 }
        k401:
          - threshold: { 2023-01-01: 0 }
            amount: { 2023-01-01: 0 }
          - threshold: { 2023-01-01: 50 }
            amount: { 2023-01-01: 7500, 2026-01-01: 8000 }
          - threshold: { 2023-01-01: 60 }
            amount: { 2023-01-01: 7500, 2025-01-01: 11250 }
          - threshold: { 2023-01-01: 64 }
            amount: { 2023-01-01: 7500, 2026-01-01: 8000 }
    limit:
      401k: { 2023-01-01: 22500, 2024-01-01: 23000, 2025-01-01: 23500, 2026-01-01: 24500 }
      annual_additions: { 2023-01-01: 66000, 2024-01-01: 69000, 2025-01-01: 70000, 2026-01-01: 72000 }
      ira: { 2023-01-01: 6500, 2024-01-01: 7000, 2026-01-01: 7500 }

gov.irs.ald.ira.phase_out:
  label: Withdrawal of the IRA deduction from those with a plan at work
  reference: 26 U.S.C. 219(g)
  values:
    minimum: { 2023-01-01: 200 }
    rounding_interval: { 2023-01-01: 10 }
    spouse_start: { 2023-01-01: 218000, 2024-01-01: 230000, 2025-01-01: 236000, 2026-01-01: 242000 }
    spouse_width: { 2023-01-01: 10000 }
    start:
      SINGLE: { 2023-01-01: 73000, 2024-01-01: 77000, 2025-01-01: 79000, 2026-01-01: 81000 }
      JOINT: { 2023-01-01: 116000, 2024-01-01: 123000, 2025-01-01: 126000, 2026-01-01: 129000 }
      SEPARATE: { 2023-01-01: 0 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 73000, 2024-01-01: 77000, 2025-01-01: 79000, 2026-01-01: 81000 }
      SURVIVING_SPOUSE: { 2023-01-01: 116000, 2024-01-01: 123000, 2025-01-01: 126000, 2026-01-01: 129000 }
    width:
      SINGLE: { 2023-01-01: 10000 }
      JOINT: { 2023-01-01: 20000 }
      SEPARATE: { 2023-01-01: 10000 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 10000 }
      SURVIVING_SPOUSE: { 2023-01-01: 20000 }

gov.irs.ald.student_loan_interest:
  label: Student loan interest deduction
  reference: 26 U.S.C. 221(b); Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    cap:
      JOINT: { 2023-01-01: 2500 }
      SINGLE: { 2023-01-01: 2500 }
      SEPARATE: { 2023-01-01: 0 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 2500 }
      SURVIVING_SPOUSE: { 2023-01-01: 2500 }
    reduction:
      divisor:
        JOINT: { 2023-01-01: 30000 }
        SINGLE: { 2023-01-01: 15000 }
        SEPARATE: { 2023-01-01: 0 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 15000 }
        SURVIVING_SPOUSE: { 2023-01-01: 15000 }
      start:
        JOINT: { 2023-01-01: 155000, 2024-01-01: 165000, 2025-01-01: 170000, 2026-01-01: 175000 }
        SINGLE: { 2023-01-01: 75000, 2024-01-01: 80000, 2025-01-01: 85000 }
        SEPARATE: { 2023-01-01: 0 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 75000, 2024-01-01: 80000, 2025-01-01: 85000 }
        SURVIVING_SPOUSE: { 2023-01-01: 75000, 2024-01-01: 80000, 2025-01-01: 85000 }

gov.irs.dependent.ineligible_age:
  label: Age at which a child no longer qualifies
  reference: 26 U.S.C. 152(c)(3)
  values:
    non_student: { 2023-01-01: 19 }
    student: { 2023-01-01: 24 }

gov.irs.income.exemption.amount:
  label: Gross income limit for a qualifying relative
  reference: 26 U.S.C. 152(d)(1)(B); Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values: { 2023-01-01: 4700, 2024-01-01: 5050, 2025-01-01: 5200, 2026-01-01: 5300 }

gov.irs.income.filing_requirement.standard_deduction_rule.applies:
  label: Whether a return is due only above the whole standard deduction
  reference: 26 U.S.C. 6012(f)
  values: { 2023-01-01: true, 2026-01-01: false }

gov.irs.income.filing_requirement.dependent.spouse_itemizes_threshold:
  label: Gross income at which one who is married and files separately must file
  reference: 26 U.S.C. 6012(a)(1); IRS Publication 501, table 1
  values: { 2023-01-01: 5 }
