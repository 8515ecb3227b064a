# Net income and poverty.

- name: Wages less income and payroll tax
  period: 2024
  input:
    state_code: TX
    employment_income: 60000
  output:
    household_net_income: 50194
    in_poverty: false

- name: State tax counts if it is given
  period: 2024
  input:
    state_code: OH
    employment_income: 60000
    state_income_tax: 1000
  output:
    household_net_income: 49194

- name: Wages, credits and SNAP less payroll tax
  period: 2024
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 18000 }
      child1: { age: 4 }
      child2: { age: 8 }
  output:
    household_refundable_tax_credits: 9285
    household_net_income: 31500

- name: The reference family has the published threshold
  period: 2024
  input:
    state_code: TX
    people:
      parent: { age: 35, employment_income: 0 }
      child1: { age: 4 }
      child2: { age: 8 }
      other: { age: 35 }
  output:
    spm_unit_spm_threshold: 39220
    in_deep_poverty: true
