# The poverty guideline for one person in 2024 is 15,060.

- name: An adult at 133% in an expansion state
  period: 2024
  input:
    state_code: OH
    employment_income: 20000
  output:
    medicaid_category: ADULT
    medicaid_enrolled: true

- name: An adult at 140% in an expansion state
  period: 2024
  input:
    state_code: OH
    employment_income: 21100
  output:
    is_medicaid_eligible: false

- name: In Texas only the child qualifies
  period: 2024
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 20000 }
      child1: { age: 4 }
  output:
    medicaid_category: [NONE, YOUNG_CHILD]

- name: An expected child counts in the household
  period: 2024
  input:
    state_code: TX
    age: 28
    is_pregnant: true
    employment_income: 40000
  output:
    medicaid_category: PREGNANT

- name: SSI brings Medicaid
  period: 2024
  input:
    state_code: TX
    age: 70
  output:
    medicaid_category: SSI_RECIPIENT

- name: Untaxed Social Security counts
  period: 2024
  input:
    state_code: OH
    age: 62
    social_security_retirement: 22000
  output:
    adjusted_gross_income: 0
    is_medicaid_eligible: false

- name: An immigrant waits five years
  period: 2024
  input:
    state_code: OH
    immigration_status: LEGAL_PERMANENT_RESIDENT
    years_since_us_entry: 2
  output:
    is_medicaid_eligible: false

- name: One who does not enrol is still eligible
  period: 2024
  input:
    state_code: OH
    takes_up_medicaid_if_eligible: false
  output:
    is_medicaid_eligible: true
    medicaid_enrolled: false
