# Worked out from the statute and the IRS worksheets.

- name: EITC on the plateau
  period: 2024
  input:
    people:
      parent: { age: 35, employment_income: 20000 }
      child1: { age: 4 }
  output:
    eitc: 4213

- name: EITC withdrawn at 15.98% of 7,280
  period: 2024
  margin: 0.01
  input:
    people:
      parent: { age: 35, employment_income: 30000 }
      child1: { age: 4 }
  output:
    eitc: 3049.66

- name: No EITC without children before 25
  period: 2024
  input:
    age: 24
    employment_income: 10000
  output:
    eitc: 0

- name: No EITC with much investment income
  period: 2024
  input:
    people:
      parent: { age: 35, employment_income: 10000, taxable_interest_income: 11601 }
      child1: { age: 4 }
  output:
    eitc: 0

- name: The child credit is refunded at 15% of earnings above 2,500
  period: 2024
  input:
    people:
      parent: { age: 35, employment_income: 20000 }
      child1: { age: 4 }
      child2: { age: 8 }
  output:
    ctc: 4000
    refundable_ctc: 2625

- name: The child credit loses 50 for each 1,000 or part
  period: 2025
  input:
    people:
      parent: { age: 35, employment_income: 210500 }
      child1: { age: 4 }
  output:
    ctc: 1650
    refundable_ctc: 0

- name: The care credit at its lowest rate
  period: 2024
  input:
    people:
      parent: { age: 35, employment_income: 50000 }
      child1: { age: 4 }
    childcare_expenses: 5000
  output:
    cdcc: 600

- name: The care credit from 2026
  period: 2026
  input:
    people:
      parent: { age: 35, employment_income: 50000 }
      child1: { age: 4 }
    childcare_expenses: 5000
  output:
    cdcc: 1050

- name: The American opportunity credit is 40% refundable
  period: 2024
  input:
    employment_income: 50000
    qualified_tuition_expenses: 4000
    is_eligible_for_american_opportunity_credit: true
  output:
    refundable_american_opportunity_credit: 1000
    non_refundable_american_opportunity_credit: 1500
    lifetime_learning_credit: 0

- name: The lifetime learning credit halfway through withdrawal
  period: 2024
  input:
    employment_income: 85000
    qualified_tuition_expenses: 5000
  output:
    lifetime_learning_credit: 500

- name: The saver's credit at the very top of its 50% band
  period: 2024
  input:
    employment_income: 23000
    roth_ira_contributions: 1000
  output:
    savers_credit: 500

- name: The credit for the elderly needs tax to offset
  period: 2024
  margin: 0.01
  input:
    age: 70
    taxable_private_pension_income: 10000
  output:
    elderly_disabled_credit_potential: 562.5
    elderly_disabled_credit: 0
