# Worked out from the statute and the IRS worksheets.

- name: Brackets in 2023, 1,100 + 4,047 + 22% of 1,425
  period: 2023
  margin: 0.01
  input:
    employment_income: 60000
  output:
    taxable_income: 46150
    income_tax: 5460.5

- name: Brackets in 2024, 1,160 + 12% of 33,800
  period: 2024
  input:
    employment_income: 60000
  output:
    taxable_income: 45400
    income_tax: 5216

- name: Brackets in 2025, with the larger standard deduction
  period: 2025
  margin: 0.01
  input:
    employment_income: 60000
  output:
    taxable_income: 44250
    income_tax: 5071.5

- name: Brackets in 2026, 1,240 + 12% of 31,500
  period: 2026
  input:
    employment_income: 60000
  output:
    taxable_income: 43900
    income_tax: 5020

- name: Gains straddle the top of the zero rate
  period: 2024
  margin: 0.01
  input:
    employment_income: 50000
    long_term_capital_gains: 20000
  output:
    income_tax_main_rates: 4016
    capital_gains_tax: 1256.25

- name: A short-term loss comes off long-term gains first
  period: 2024
  input:
    employment_income: 100000
    long_term_capital_gains: 20000
    short_term_capital_gains: -5000
  output:
    adjusted_gross_income: 115000
    capital_gains_tax: 2250

- name: A net capital loss is limited to 3,000
  period: 2024
  input:
    employment_income: 50000
    short_term_capital_gains: -10000
  output:
    adjusted_gross_income: 47000

- name: Collectibles are taxed at 28% above the lower brackets
  period: 2024
  input:
    employment_income: 400000
    long_term_capital_gains: 10000
    long_term_capital_gains_on_collectibles: 10000
  output:
    capital_gains_tax: 2800

- name: Rental losses and partnership profits net
  period: 2024
  input:
    employment_income: 50000
    rental_income: -4000
    partnership_s_corp_income: 10000
  output:
    adjusted_gross_income: 56000
    qualified_business_income_deduction: 1200

- name: Social Security in the upper tier, 4,500 + 85% of 6,000
  period: 2024
  input:
    age: 70
    social_security_retirement: 20000
    taxable_private_pension_income: 30000
  output:
    tax_unit_taxable_social_security: 9600
    standard_deduction: 16550

- name: Large gains take away the exemption, 26,000 less 13,841
  period: 2024
  input:
    employment_income: 100000
    long_term_capital_gains: 2000000
  output:
    alternative_minimum_tax: 12159

- name: Investment income above the threshold
  period: 2024
  input:
    employment_income: 190000
    taxable_interest_income: 30000
  output:
    net_investment_income_tax: 760
