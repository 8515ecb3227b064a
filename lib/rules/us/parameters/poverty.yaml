# The Supplemental Poverty Measure.

gov.census.spm.threshold:
  label: National threshold for two adults and two children. That for 2026 is a forecast
  reference: Bureau of Labor Statistics research thresholds, as policyengine-us 2.145.7 carries them
  values:
    RENTER: { 2023-01-01: 37231, 2024-01-01: 39220, 2025-01-01: 41701, 2026-01-01: 43830 }
    OWNER_WITH_MORTGAGE: { 2023-01-01: 36966, 2024-01-01: 39231, 2025-01-01: 41323, 2026-01-01: 43276 }
    OWNER_WITHOUT_MORTGAGE: { 2023-01-01: 30588, 2024-01-01: 32879, 2025-01-01: 34326, 2026-01-01: 35957 }

gov.census.spm.equivalence:
  label: The three-parameter equivalence scale
  reference: Census Bureau, Supplemental Poverty Measure technical documentation
  values:
    child: { 2023-01-01: 0.5 }
    first_child_of_lone_parent: { 2023-01-01: 0.8 }
    economies: { 2023-01-01: 0.7 }
    couple: { 2023-01-01: 1.41 }

gov.census.spm.deep_poverty_share:
  label: Deep poverty, as a share of the threshold
  reference: Census Bureau, Supplemental Poverty Measure technical documentation
  values: { 2023-01-01: 0.5 }
