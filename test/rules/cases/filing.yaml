# Filing status and who files.

- name: Two adults are a couple, and the child is their dependant
  period: 2024
  input:
    people:
      first: { age: 38 }
      second: { age: 40 }
      child: { age: 10 }
  output:
    is_tax_unit_head: [false, true, false]
    is_tax_unit_spouse: [true, false, false]
    filing_status: JOINT

- name: A student of 20 is a dependant of their parent
  period: 2024
  input:
    people:
      parent: { age: 50 }
      child: { age: 20, is_full_time_college_student: true }
  output:
    filing_status: HEAD_OF_HOUSEHOLD
    ctc: 500

- name: Income under the standard deduction needs no return
  period: 2024
  input:
    taxable_interest_income: 14000
  output:
    tax_unit_is_filer: false

- name: Self-employment earnings of 400 need a return
  period: 2024
  input:
    age: 20
    self_employment_income: 500
  output:
    tax_unit_is_required_to_file: true

- name: A refundable credit is a reason to file
  period: 2024
  input:
    employment_income: 9000
  output:
    tax_unit_is_required_to_file: false
    tax_unit_is_filer: true
