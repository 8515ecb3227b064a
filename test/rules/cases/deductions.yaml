# Worked out from the statute and the IRS worksheets.

- name: Itemises when that lowers tax
  period: 2024
  input:
    employment_income: 100000
    real_estate_taxes: 15000
    home_mortgage_interest: 8000
    other_medical_expenses: 8000
  output:
    tax_unit_itemizes: true
    itemized_taxable_income_deductions: 18500
    salt_deduction_expenditure: 858

- name: The 2025 cap on state and local taxes falls by 30% of income above 500,000
  period: 2025
  input:
    employment_income: 550000
    real_estate_taxes: 50000
  output:
    salt_deduction: 25000

- name: From 2026 gifts have a floor, and a deduction without itemising
  period: 2026
  input:
    employment_income: 100000
    charitable_cash_donations: 3000
  output:
    charitable_deduction: 2500
    charitable_deduction_for_non_itemizers: 1000
    taxable_income: 82900

- name: The business deduction is limited by taxable income
  period: 2024
  margin: 0.01
  input:
    self_employment_income: 50000
  output:
    adjusted_gross_income: 46467.61
    qualified_business_income_deduction: 6373.52

- name: Above the threshold the business deduction needs wages
  period: 2024
  input:
    partnership_s_corp_income: 500000
    w2_wages_from_qualified_business: 60000
  output:
    qualified_business_income_deduction: 30000

- name: The senior deduction falls by 6% of income above 75,000
  period: 2025
  input:
    age: 70
    taxable_private_pension_income: 85000
  output:
    additional_senior_deduction: 5400

- name: There is no senior deduction before 2025
  period: 2024
  input:
    age: 70
    taxable_private_pension_income: 50000
  output:
    additional_senior_deduction: 0

- name: Overtime loses 100 for each whole 1,000 above 150,000
  period: 2025
  input:
    employment_income: 160500
    fsla_overtime_premium: 5000
  output:
    overtime_income_deduction: 4000

- name: Tips are capped
  period: 2025
  input:
    employment_income: 60000
    tip_income: 30000
    treasury_tipped_occupation_code: 102
  output:
    tip_income_deduction: 25000

- name: Car loan interest loses 200 for each 1,000 or part above 100,000
  period: 2025
  input:
    employment_income: 100500
    qualified_passenger_vehicle_loan_interest: 3000
  output:
    auto_loan_interest_deduction: 2800

- name: A plan at work halves the IRA limit halfway through its range
  period: 2024
  input:
    employment_income: 83000
    traditional_401k_contributions: 1000
    traditional_ira_contributions: 7000
  output:
    traditional_ira_deduction: 3500

- name: Student loan interest is capped
  period: 2024
  input:
    employment_income: 50000
    student_loan_interest: 4000
  output:
    adjusted_gross_income: 47500
