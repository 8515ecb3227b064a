# Worked out from 20 CFR part 416.

- name: All but 20 of unearned income counts
  period: 2024-01
  input:
    age: 70
    social_security_retirement: 6000
  output:
    ssi: 463

- name: Half of earnings above 85 count
  period: 2024-01
  margin: 0.01
  input:
    is_blind: true
    employment_income: 12000
  output:
    ssi: 485.5

- name: A couple shares one rate
  period: 2024-01
  margin: 0.01
  input:
    people:
      first: { age: 70 }
      second: { age: 68 }
  output:
    ssi: [707.5, 707.5]

- name: An ineligible spouse's earnings are deemed
  period: 2024-01
  margin: 0.01
  input:
    people:
      first: { age: 70 }
      second: { age: 50, employment_income: 24000 }
  output:
    ssi: [457.5, 0]

- name: A parent's earnings are deemed to a disabled child
  period: 2024-01
  margin: 0.01
  input:
    people:
      parent: { age: 35, employment_income: 30000 }
      child: { age: 8, meets_ssi_disability_criteria: true }
  output:
    ssi: [0, 698.5]

- name: Resources above 2,000 bar a claim
  period: 2024
  input:
    age: 70
    bank_account_assets: 2001
  output:
    ssi: 0
