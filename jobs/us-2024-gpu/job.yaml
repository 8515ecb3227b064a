# The national job of ../us-2024, with its records chosen on GPUs.
# A cluster needs the chart's gpu.max set, and one machine needs `steelyard setup tensorflow --cuda`.

survey: ../us-2024/survey
targets: ../us-2024/targets.csv
year: 2024
clones: 430

reconcile:
  - { variable: household_count, filter: snap>0 }

fit:
  records: 250000
  backend: tensorflow
  device: cuda
