# One state and its 14 districts: a quick first job, and the one that `helm test` submits.
# The data are those of ../us-2024, whose README says where they come from.

survey: ../us-2024/survey
targets: targets.csv # the national job's rows for North Carolina
year: 2024

clones: 14 # one in each district: 168,000 records

reconcile:
  - { variable: household_count, filter: snap>0 }

fit:
  records: 10000
