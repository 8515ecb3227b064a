# Worked out from 7 CFR 273.10 and the tables for fiscal years 2024 and 2025.

- name: Nine months of one fiscal year and three of the next
  period: 2024
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 18000 }
      child1: { age: 4 }
      child2: { age: 8 }
  output:
    snap: { 2024: 5592, 2024-09: 465, 2024-10: 469 }

- name: Rent and the utility allowance reach the shelter cap
  period: 2024-01
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 18000, rent: 12000 }
      child1: { age: 4 }
      child2: { age: 8 }
    heating_cooling_expense: 600
  output:
    snap_utility_allowance: 424
    snap_excess_shelter_expense_deduction: 672
    snap: 667

- name: The elderly have no shelter cap, and deduct medical costs above 35
  period: 2024-01
  input:
    state_code: FL
    age: 62
    social_security_retirement: 14400
    rent: 15000
    other_medical_expenses: 1620
  output:
    snap_excess_medical_expense_deduction: 100
    snap_excess_shelter_expense_deduction: 799
    snap: 260

- name: Broad-based eligibility gives the minimum in Florida
  period: 2024-01
  input:
    state_code: FL
    employment_income: 24000
  output:
    is_snap_eligible: true
    snap: 23

- name: Kansas has no broad-based eligibility
  period: 2024-01
  input:
    state_code: KS
    employment_income: 24000
  output:
    snap: 0

- name: Assets count in Kansas
  period: 2024-01
  input:
    state_code: KS
    people:
      parent: { age: 35, bank_account_assets: 3000 }
      child1: { age: 4 }
  output:
    snap: 0

- name: An adult with no work or children meets the time limit
  period: 2024-01
  input:
    state_code: TX
    age: 30
  output:
    snap: 0

- name: Twenty hours a week lift the time limit
  period: 2024-01
  input:
    state_code: TX
    age: 30
    weekly_hours_worked: 20
  output:
    snap: 291

- name: The 2025 act extends the time limit to 64
  period: 2025
  input:
    state_code: TX
    age: 58
  output:
    snap: { 2025-06: 292, 2025-12: 0 }

- name: A household that does not claim has nothing
  period: 2024
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 18000 }
      child1: { age: 4 }
      child2: { age: 8 }
    takes_up_snap_if_eligible: false
  output:
    snap: 0
    snap_if_takes_up: 5592
