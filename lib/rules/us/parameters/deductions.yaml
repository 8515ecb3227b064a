# From adjusted gross income to taxable income.

gov.irs.deductions.standard:
  label: Standard deduction
  reference: 26 U.S.C. 63(c), (f); Pub. L. 119-21, section 70102; Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    aged_or_blind:
      age_threshold: { 2023-01-01: 65 }
      amount:
        SINGLE: { 2023-01-01: 1850, 2024-01-01: 1950, 2025-01-01: 2000, 2026-01-01: 2050 }
        JOINT: { 2023-01-01: 1500, 2024-01-01: 1550, 2025-01-01: 1600, 2026-01-01: 1650 }
        SEPARATE: { 2023-01-01: 1500, 2024-01-01: 1550, 2025-01-01: 1600, 2026-01-01: 1650 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 1850, 2024-01-01: 1950, 2025-01-01: 2000, 2026-01-01: 2050 }
        SURVIVING_SPOUSE: { 2023-01-01: 1500, 2024-01-01: 1550, 2025-01-01: 1600, 2026-01-01: 1650 }
    amount:
      SINGLE: { 2023-01-01: 13850, 2024-01-01: 14600, 2025-01-01: 15750, 2026-01-01: 16100 }
      JOINT: { 2023-01-01: 27700, 2024-01-01: 29200, 2025-01-01: 31500, 2026-01-01: 32200 }
      SEPARATE: { 2023-01-01: 13850, 2024-01-01: 14600, 2025-01-01: 15750, 2026-01-01: 16100 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 20800, 2024-01-01: 21900, 2025-01-01: 23625, 2026-01-01: 24150 }
      SURVIVING_SPOUSE: { 2023-01-01: 27700, 2024-01-01: 29200, 2025-01-01: 31500, 2026-01-01: 32200 }
    dependent:
      additional_earned_income: { 2023-01-01: 400, 2024-01-01: 450 }
      amount: { 2023-01-01: 1250, 2024-01-01: 1300, 2025-01-01: 1350 }

gov.irs.deductions.itemized.salt_and_real_estate:
  label: Limit on the deduction for state and local taxes
  reference: 26 U.S.C. 164(b)(6), (7)
  values:
    cap:
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 10000, 2025-01-01: 40000, 2026-01-01: 40400 }
      JOINT: { 2023-01-01: 10000, 2025-01-01: 40000, 2026-01-01: 40400 }
      SEPARATE: { 2023-01-01: 5000, 2025-01-01: 20000, 2026-01-01: 20200 }
      SINGLE: { 2023-01-01: 10000, 2025-01-01: 40000, 2026-01-01: 40400 }
      SURVIVING_SPOUSE: { 2023-01-01: 10000, 2025-01-01: 40000, 2026-01-01: 40400 }
    phase_out:
      floor:
        amount:
          SINGLE: { 2023-01-01: 10000 }
          HEAD_OF_HOUSEHOLD: { 2023-01-01: 10000 }
          JOINT: { 2023-01-01: 10000 }
          SURVIVING_SPOUSE: { 2023-01-01: 10000 }
          SEPARATE: { 2023-01-01: 5000 }
      in_effect: { 2023-01-01: false, 2025-01-01: true }
      rate: { 2023-01-01: 0.3 }
      separate_fraction: { 2023-01-01: 0.5 }
      threshold:
        SINGLE: { 2023-01-01: 500000, 2026-01-01: 505000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 500000, 2026-01-01: 505000 }
        JOINT: { 2023-01-01: 500000, 2026-01-01: 505000 }
        SURVIVING_SPOUSE: { 2023-01-01: 500000, 2026-01-01: 505000 }
        SEPARATE: { 2023-01-01: 250000, 2026-01-01: 252500 }

gov.irs.deductions.itemized.medical.floor:
  label: Share of AGI below which medical expenses are not deducted
  reference: 26 U.S.C. 213(a)
  values: { 2023-01-01: 0.075 }

gov.irs.deductions.itemized.charity:
  label: Deduction for gifts to charity
  reference: 26 U.S.C. 170(b)(1), (p)
  values:
    ceiling:
      all: { 2023-01-01: 0.6 }
      non_cash: { 2023-01-01: 0.5 }
    floor:
      amount: { 2023-01-01: 0.005 }
      applies: { 2023-01-01: false, 2026-01-01: true }
    non_itemizers_amount:
      JOINT: { 2023-01-01: 0, 2026-01-01: 2000 }
      SINGLE: { 2023-01-01: 0, 2026-01-01: 1000 }
      SEPARATE: { 2023-01-01: 0, 2026-01-01: 1000 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 0, 2026-01-01: 1000 }
      SURVIVING_SPOUSE: { 2023-01-01: 0, 2026-01-01: 1000 }

gov.irs.deductions.itemized.wagering_losses.rate:
  label: Deductible share of gambling losses
  reference: 26 U.S.C. 165(d)
  values: { 2023-01-01: 1, 2026-01-01: 0.9 }

gov.irs.deductions.itemized.limitation.obbb:
  label: Overall limit on itemised deductions
  reference: 26 U.S.C. 68
  values:
    applies: { 2023-01-01: false, 2026-01-01: true }
    rate: { 2023-01-01: 0.05405405 }

gov.irs.deductions.qbi:
  label: Deduction for qualified business income
  reference: 26 U.S.C. 199A; Rev. Procs. 2022-38, 2023-34, 2024-40 and 2025-32
  values:
    deduction_floor:
      amount:
        - threshold: { 2023-01-01: -.inf }
          amount: { 2023-01-01: 0 }
        - threshold: { 2023-01-01: 1000 }
          amount: { 2023-01-01: 400 }
      in_effect: { 2023-01-01: false, 2026-01-01: true }
    max:
      business_property:
        rate: { 2023-01-01: 0.025 }
      rate: { 2023-01-01: 0.2 }
      reit_ptp_rate: { 2023-01-01: 0.2 }
      w2_wages:
        alt_rate: { 2023-01-01: 0.25 }
        rate: { 2023-01-01: 0.5 }
    phase_out:
      length:
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 50000, 2026-01-01: 75000 }
        JOINT: { 2023-01-01: 100000, 2026-01-01: 150000 }
        SEPARATE: { 2023-01-01: 50000, 2026-01-01: 75000 }
        SINGLE: { 2023-01-01: 50000, 2026-01-01: 75000 }
        SURVIVING_SPOUSE: { 2023-01-01: 50000, 2026-01-01: 75000 }
      start:
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 182100, 2024-01-01: 191950, 2025-01-01: 197300, 2026-01-01: 201750 }
        JOINT: { 2023-01-01: 364200, 2024-01-01: 383900, 2025-01-01: 394600, 2026-01-01: 403500 }
        SEPARATE: { 2023-01-01: 182100, 2024-01-01: 191950, 2025-01-01: 197300, 2026-01-01: 201775 }
        SINGLE: { 2023-01-01: 182100, 2024-01-01: 191950, 2025-01-01: 197300, 2026-01-01: 201750 }
        SURVIVING_SPOUSE: { 2023-01-01: 182100, 2024-01-01: 191950, 2025-01-01: 197300, 2026-01-01: 201750 }

gov.irs.deductions.senior_deduction:
  label: Deduction for seniors
  reference: 26 U.S.C. 151(d)(5)(C)
  values:
    amount: { 2023-01-01: 0, 2025-01-01: 6000 }
    phase_out_rate:
      joint:
        - threshold: { 2023-01-01: 0 }
          rate: { 2023-01-01: 0 }
        - threshold: { 2023-01-01: 150000 }
          rate: { 2023-01-01: 0, 2025-01-01: 0.06 }
      other:
        - threshold: { 2023-01-01: 0 }
          rate: { 2023-01-01: 0 }
        - threshold: { 2023-01-01: 75000 }
          rate: { 2023-01-01: 0, 2025-01-01: 0.06 }

gov.irs.deductions.tip_income:
  label: Deduction for tips
  reference: 26 U.S.C. 224
  values:
    cap: { 2023-01-01: 25000 }
    in_effect: { 2023-01-01: false, 2025-01-01: true }
    phase_out:
      increment: { 2023-01-01: 1000 }
      rate: { 2023-01-01: 0.1 }
      start:
        JOINT: { 2023-01-01: 300000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 150000 }
        SURVIVING_SPOUSE: { 2023-01-01: 150000 }
        SINGLE: { 2023-01-01: 150000 }
        SEPARATE: { 2023-01-01: 150000 }

gov.irs.deductions.overtime_income:
  label: Deduction for overtime pay
  reference: 26 U.S.C. 225
  values:
    cap:
      JOINT: { 2023-01-01: 25000 }
      HEAD_OF_HOUSEHOLD: { 2023-01-01: 12500 }
      SURVIVING_SPOUSE: { 2023-01-01: 12500 }
      SINGLE: { 2023-01-01: 12500 }
      SEPARATE: { 2023-01-01: 12500 }
    in_effect: { 2023-01-01: false, 2025-01-01: true }
    phase_out:
      increment: { 2023-01-01: 1000 }
      rate: { 2023-01-01: 0.1 }
      start:
        JOINT: { 2023-01-01: 300000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 150000 }
        SURVIVING_SPOUSE: { 2023-01-01: 150000 }
        SINGLE: { 2023-01-01: 150000 }
        SEPARATE: { 2023-01-01: 150000 }

gov.irs.deductions.auto_loan_interest:
  label: Deduction for car loan interest
  reference: 26 U.S.C. 163(h)(4)
  values:
    cap: { 2023-01-01: 10000 }
    phase_out:
      increment: { 2023-01-01: 1000 }
      start:
        SINGLE: { 2023-01-01: 100000 }
        SEPARATE: { 2023-01-01: 100000 }
        HEAD_OF_HOUSEHOLD: { 2023-01-01: 100000 }
        JOINT: { 2023-01-01: 200000 }
        SURVIVING_SPOUSE: { 2023-01-01: 100000 }
      step: { 2023-01-01: 200 }
    in_effect: { 2023-01-01: false, 2025-01-01: true }
