# Payroll and self-employment taxes.

- name: Wages above the cap and the Medicare threshold
  period: 2024
  margin: 0.01
  input:
    employment_income: 250000
  output:
    employee_social_security_tax: 10453.2
    employee_medicare_tax: 3625
    additional_medicare_tax: 450

- name: Self-employment tax is 15.3% of 92.35%
  period: 2024
  margin: 0.01
  input:
    self_employment_income: 50000
  output:
    self_employment_tax: 7064.78

- name: Wages use up the cap first
  period: 2024
  margin: 0.01
  input:
    employment_income: 160000
    self_employment_income: 50000
  output:
    self_employment_social_security_tax: 1066.4
