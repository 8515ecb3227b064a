# Credits against income tax.

gov.irs.credits.eitc:
  label: Earned income tax credit. Its scales are by number of children
  reference: 26 U.S.C. 32; Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    eligibility:
      age:
        max: { 2023-01-01: 64 }
        min: { 2023-01-01: 25 }
    max:
      - threshold: { 2023-01-01: 0 }
        amount: { 2023-01-01: 600, 2024-01-01: 632, 2025-01-01: 649, 2026-01-01: 664 }
      - threshold: { 2023-01-01: 1 }
        amount: { 2023-01-01: 3995, 2024-01-01: 4213, 2025-01-01: 4328, 2026-01-01: 4427 }
      - threshold: { 2023-01-01: 2 }
        amount: { 2023-01-01: 6604, 2024-01-01: 6960, 2025-01-01: 7152, 2026-01-01: 7316 }
      - threshold: { 2023-01-01: 3 }
        amount: { 2023-01-01: 7430, 2024-01-01: 7830, 2025-01-01: 8046, 2026-01-01: 8231 }
    phase_in_rate:
      - threshold: { 2023-01-01: 0 }
        amount: { 2023-01-01: 0.0765 }
      - threshold: { 2023-01-01: 1 }
        amount: { 2023-01-01: 0.34 }
      - threshold: { 2023-01-01: 2 }
        amount: { 2023-01-01: 0.4 }
      - threshold: { 2023-01-01: 3 }
        amount: { 2023-01-01: 0.45 }
    phase_out:
      joint_bonus:
        - threshold: { 2023-01-01: 0 }
          amount: { 2023-01-01: 6570, 2024-01-01: 6920, 2025-01-01: 7110, 2026-01-01: 7280 }
        - threshold: { 2023-01-01: 1 }
          amount: { 2023-01-01: 6560, 2024-01-01: 6920, 2025-01-01: 7120, 2026-01-01: 7270 }
      max_investment_income: { 2023-01-01: 11000, 2024-01-01: 11600, 2025-01-01: 11950, 2026-01-01: 12200 }
      rate:
        - threshold: { 2023-01-01: 0 }
          amount: { 2023-01-01: 0.0765 }
        - threshold: { 2023-01-01: 1 }
          amount: { 2023-01-01: 0.1598 }
        - threshold: { 2023-01-01: 2 }
          amount: { 2023-01-01: 0.2106 }
        - threshold: { 2023-01-01: 3 }
          amount: { 2023-01-01: 0.2106 }
      start:
        - threshold: { 2023-01-01: 0 }
          amount: { 2023-01-01: 9800, 2024-01-01: 10330, 2025-01-01: 10620, 2026-01-01: 10860 }
        - threshold: { 2023-01-01: 1 }
          amount: { 2023-01-01: 21560, 2024-01-01: 22720, 2025-01-01: 23350, 2026-01-01: 23890 }
        - threshold: { 2023-01-01: 2 }
          amount: { 2023-01-01: 21560, 2024-01-01: 22720, 2025-01-01: 23350, 2026-01-01: 23890 }
        - threshold: { 2023-01-01: 3 }
          amount: { 2023-01-01: 21560, 2024-01-01: 22720, 2025-01-01: 23350, 2026-01-01: 23890 }

gov.irs.credits.ctc:
  label: Child tax credit. Its base amount is by age
  reference: 26 U.S.C. 24; Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    adult_ssn_requirement_applies: { 2023-01-01: false, 2025-01-01: true }
    amount:
      adult_dependent: { 2023-01-01: 500 }
      base:
        - threshold: { 2023-01-01: 0 }
          amount: { 2023-01-01: 2000, 2025-01-01: 2200 }
        - threshold: { 2023-01-01: 17 }
          amount: { 2023-01-01: 0 }
    child_ssn_requirement_applies: { 2023-01-01: true }
    phase_out:
      amount: { 2023-01-01: 50 }
      increment: { 2023-01-01: 1000 }
      threshold:
        SINGLE: { 2023-01-01: 200000 }
        JOINT: { 2023-01-01: 400000 }
        SEPARATE: { 2023-01-01: 200000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 200000 }
        SURVIVING_SPOUSE: { 2023-01-01: 200000 }
    refundable:
      fully_refundable: { 2023-01-01: false }
      individual_max: { 2023-01-01: 1600, 2024-01-01: 1700 }
      phase_in:
        min_children_for_ss_taxes_minus_eitc: { 2023-01-01: 3 }
        rate: { 2023-01-01: 0.15 }
        threshold: { 2023-01-01: 2500 }

gov.irs.credits.cdcc:
  label: Child and dependent care credit
  reference: 26 U.S.C. 21
  values:
    deemed_earned_income:
      - threshold: { 2023-01-01: 0 }
        amount: { 2023-01-01: 0 }
      - threshold: { 2023-01-01: 1 }
        amount: { 2023-01-01: 3000 }
      - threshold: { 2023-01-01: 2 }
        amount: { 2023-01-01: 6000 }
    eligibility:
      child_age: { 2023-01-01: 13 }
      max: { 2023-01-01: 2 }
    max: { 2023-01-01: 3000 }
    phase_out:
      amended_structure:
        applies: { 2023-01-01: false, 2026-01-01: true }
        second_increment:
          HEAD_OF_HOUSEHOLD: { 2023-01-01: 2000 }
          JOINT: { 2023-01-01: 4000 }
          SEPARATE: { 2023-01-01: 2000 }
          SINGLE: { 2023-01-01: 2000 }
          SURVIVING_SPOUSE: { 2023-01-01: 2000 }
        second_min: { 2023-01-01: 0.2 }
        second_start:
          HEAD_OF_HOUSEHOLD: { 2023-01-01: 75000 }
          JOINT: { 2023-01-01: 150000 }
          SEPARATE: { 2023-01-01: 75000 }
          SINGLE: { 2023-01-01: 75000 }
          SURVIVING_SPOUSE: { 2023-01-01: 75000 }
      increment: { 2023-01-01: 2000 }
      max: { 2023-01-01: 0.35, 2026-01-01: 0.5 }
      min: { 2023-01-01: 0.2, 2026-01-01: 0.35 }
      rate: { 2023-01-01: 0.01 }
      start: { 2023-01-01: 15000 }

gov.irs.credits.elderly_or_disabled:
  label: Credit for the elderly or disabled
  reference: 26 U.S.C. 22
  values:
    age: { 2023-01-01: 65 }
    amount:
      one_qualified: { 2023-01-01: 5000 }
      two_qualified: { 2023-01-01: 7500 }
      separate: { 2023-01-01: 3750 }
    phase_out:
      threshold:
        SINGLE: { 2023-01-01: 7500 }
        JOINT: { 2023-01-01: 10000 }
        SEPARATE: { 2023-01-01: 5000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 7500 }
        SURVIVING_SPOUSE: { 2023-01-01: 7500 }
      rate: { 2023-01-01: 0.5 }
    rate: { 2023-01-01: 0.15 }

gov.irs.credits.education:
  label: Education credits
  reference: 26 U.S.C. 25A
  values:
    american_opportunity_credit:
      amount:
        - threshold: { 2023-01-01: 0 }
          rate: { 2023-01-01: 1 }
        - threshold: { 2023-01-01: 2000 }
          rate: { 2023-01-01: 0.25 }
        - threshold: { 2023-01-01: 4000 }
          rate: { 2023-01-01: 0 }
      refundability: { 2023-01-01: 0.4 }
    lifetime_learning_credit:
      expense_limit: { 2023-01-01: 10000 }
      phase_out:
        start:
          single: { 2023-01-01: 80000 }
          joint: { 2023-01-01: 160000 }
        length:
          single: { 2023-01-01: 10000 }
          joint: { 2023-01-01: 20000 }
      rate: { 2023-01-01: 0.2 }
    phase_out:
      start:
        single: { 2023-01-01: 80000 }
        joint: { 2023-01-01: 160000 }
      length:
        single: { 2023-01-01: 10000 }
        joint: { 2023-01-01: 20000 }

gov.irs.credits.retirement_saving:
  label: Saver's credit
  reference: 26 U.S.C. 25B
  values:
    age_threshold: { 2023-01-01: 18 }
    contributions_cap: { 2023-01-01: 2000 }
    rate:
      joint:
        - threshold: { 2023-01-01: -.inf }
          amount: { 2023-01-01: 0.5 }
        - threshold: { 2023-01-01: 43500, 2024-01-01: 46000, 2025-01-01: 47500, 2026-01-01: 48500 }
          amount: { 2023-01-01: 0.2 }
        - threshold: { 2023-01-01: 47500, 2024-01-01: 50000, 2025-01-01: 51000, 2026-01-01: 52500 }
          amount: { 2023-01-01: 0.1 }
        - threshold: { 2023-01-01: 73000, 2024-01-01: 76500, 2025-01-01: 79000, 2026-01-01: 80500 }
          amount: { 2023-01-01: 0 }
      threshold_adjustment:
        JOINT: { 2023-01-01: 1 }
        SINGLE: { 2023-01-01: 0.5 }
        SEPARATE: { 2023-01-01: 0.5 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 0.75 }
        SURVIVING_SPOUSE: { 2023-01-01: 0.5 }
