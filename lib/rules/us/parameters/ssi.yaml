# Supplemental Security Income and Medicare. Amounts are monthly unless they say otherwise.

gov.ssa.ssi.abolish_ssi:
  label: Whether a reform has ended SSI
  reference: 42 U.S.C. 1381
  values: { 2023-01-01: false }

gov.ssa.ssi.amount:
  label: Federal benefit rate
  reference: 42 U.S.C. 1382(b), 1382f; https://www.ssa.gov/oact/cola/SSIamts.html
  values:
    couple: { 2023-01-01: 1371, 2024-01-01: 1415, 2025-01-01: 1450, 2026-01-01: 1491 }
    individual: { 2023-01-01: 914, 2024-01-01: 943, 2025-01-01: 967, 2026-01-01: 994 }

gov.ssa.ssi.eligibility:
  label: Who can have SSI
  reference: 42 U.S.C. 1382(a), 1382c(a); 8 U.S.C. 1612(a); https://secure.ssa.gov/poms.nsf/lnx/0501310115
  values:
    aged_threshold: { 2023-01-01: 65 }
    child:
      deeming_student_age_limit: { 2023-01-01: 22 }
    resources:
      limit:
        couple: { 2023-01-01: 3000 }
        individual: { 2023-01-01: 2000 }
    status:
      qualified_noncitizen_status:
        {
          2023-01-01:
            [
              LEGAL_PERMANENT_RESIDENT,
              REFUGEE,
              ASYLEE,
              DEPORTATION_WITHHELD,
              CUBAN_HAITIAN_ENTRANT,
              CONDITIONAL_ENTRANT,
              PAROLED_ONE_YEAR,
            ],
        }

gov.ssa.ssi.income.exclusions:
  label: Income that is not counted. The student's cap is for a year
  reference: 42 U.S.C. 1382a(b); 20 CFR 416.1112; https://www.ssa.gov/oact/ssir/SSI11/Exclusions.html
  values:
    blind_or_disabled_working_student:
      age_limit: { 2023-01-01: 22 }
      cap: { 2023-01-01: 8950, 2024-01-01: 9230, 2025-01-01: 9460, 2026-01-01: 9730 }
    earned: { 2023-01-01: 65 }
    earned_share: { 2023-01-01: 0.5 }
    general: { 2023-01-01: 20 }

gov.ssa.sga.non_blind:
  label: Earnings that show substantial gainful activity
  reference: 20 CFR 416.974(b); https://www.ssa.gov/oact/cola/sga.html
  values: { 2023-01-01: 1470, 2024-01-01: 1550, 2025-01-01: 1620, 2026-01-01: 1690 }

gov.ssa.ssi.state_supplement:
  label: State supplements for aged people who live independently, as averages over each year. Those of CO, CT and MN, which follow other budgets, are left out
  reference: 42 U.S.C. 1382e; the states' payment standards, as policyengine-us 2.145.7 applies them
  values:
    individual:
      AL: { 2023-01-01: 0 }
      AK: { 2023-01-01: 362 }
      AZ: { 2023-01-01: 0 }
      AR: { 2023-01-01: 0 }
      CA: { 2023-01-01: 219.73, 2024-01-01: 239.94 }
      CO: { 2023-01-01: 0 }
      CT: { 2023-01-01: 0 }
      DE: { 2023-01-01: 0 }
      DC: { 2023-01-01: 0 }
      FL: { 2023-01-01: 0 }
      GA: { 2023-01-01: 0 }
      HI: { 2023-01-01: 0 }
      ID: { 2023-01-01: 0 }
      IL: { 2023-01-01: 0 }
      IN: { 2023-01-01: 0 }
      IA: { 2023-01-01: 0 }
      KS: { 2023-01-01: 0 }
      KY: { 2023-01-01: 0 }
      LA: { 2023-01-01: 0 }
      ME: { 2023-01-01: 10 }
      MD: { 2023-01-01: 0 }
      MA: { 2023-01-01: 128.82 }
      MI: { 2023-01-01: 14 }
      MN: { 2023-01-01: 0 }
      MS: { 2023-01-01: 0 }
      MO: { 2023-01-01: 0 }
      MT: { 2023-01-01: 0 }
      NE: { 2023-01-01: 0 }
      NV: { 2023-01-01: 36.4 }
      NH: { 2023-01-01: 27 }
      NJ: { 2023-01-01: 31.25 }
      NM: { 2023-01-01: 0 }
      NY: { 2023-01-01: 87 }
      NC: { 2023-01-01: 0 }
      ND: { 2023-01-01: 0 }
      OH: { 2023-01-01: 0 }
      OK: { 2023-01-01: 40 }
      OR: { 2023-01-01: 0 }
      PA: { 2023-01-01: 22.1 }
      RI: { 2023-01-01: 39.92 }
      SC: { 2023-01-01: 0 }
      SD: { 2023-01-01: 15 }
      TN: { 2023-01-01: 0 }
      TX: { 2023-01-01: 0 }
      UT: { 2023-01-01: 0 }
      VT: { 2023-01-01: 52.04, 2024-01-01: 55.68 }
      VA: { 2023-01-01: 0 }
      WA: { 2023-01-01: 38.25, 2024-01-01: 36.19, 2025-01-01: 35.5 }
      WV: { 2023-01-01: 0 }
      WI: { 2023-01-01: 83.78, 2026-01-01: 89.37 }
      WY: { 2023-01-01: 20 }
    couple:
      AL: { 2023-01-01: 0 }
      AK: { 2023-01-01: 528 }
      AZ: { 2023-01-01: 0 }
      AR: { 2023-01-01: 0 }
      CA: { 2023-01-01: 556.62, 2024-01-01: 607.84 }
      CO: { 2023-01-01: 0 }
      CT: { 2023-01-01: 0 }
      DE: { 2023-01-01: 0 }
      DC: { 2023-01-01: 0 }
      FL: { 2023-01-01: 0 }
      GA: { 2023-01-01: 0 }
      HI: { 2023-01-01: 0 }
      ID: { 2023-01-01: 0 }
      IL: { 2023-01-01: 0 }
      IN: { 2023-01-01: 0 }
      IA: { 2023-01-01: 0 }
      KS: { 2023-01-01: 0 }
      KY: { 2023-01-01: 0 }
      LA: { 2023-01-01: 0 }
      ME: { 2023-01-01: 15 }
      MD: { 2023-01-01: 0 }
      MA: { 2023-01-01: 201.72 }
      MI: { 2023-01-01: 21 }
      MN: { 2023-01-01: 0 }
      MS: { 2023-01-01: 0 }
      MO: { 2023-01-01: 0 }
      MT: { 2023-01-01: 0 }
      NE: { 2023-01-01: 0 }
      NV: { 2023-01-01: 74.46 }
      NH: { 2023-01-01: 21 }
      NJ: { 2023-01-01: 25.36 }
      NM: { 2023-01-01: 0 }
      NY: { 2023-01-01: 104 }
      NC: { 2023-01-01: 0 }
      ND: { 2023-01-01: 0 }
      OH: { 2023-01-01: 0 }
      OK: { 2023-01-01: 80 }
      OR: { 2023-01-01: 0 }
      PA: { 2023-01-01: 33.3 }
      RI: { 2023-01-01: 79.38 }
      SC: { 2023-01-01: 0 }
      SD: { 2023-01-01: 15 }
      TN: { 2023-01-01: 0 }
      TX: { 2023-01-01: 0 }
      UT: { 2023-01-01: 0 }
      VT: { 2023-01-01: 98.88, 2024-01-01: 105.8 }
      VA: { 2023-01-01: 0 }
      WA: { 2023-01-01: 76.5, 2024-01-01: 72.38, 2025-01-01: 71 }
      WV: { 2023-01-01: 0 }
      WI: { 2023-01-01: 132.05, 2026-01-01: 140.86 }
      WY: { 2023-01-01: 40 }
    requires_federal_payment:
      AL: { 2023-01-01: false }
      AK: { 2023-01-01: false }
      AZ: { 2023-01-01: false }
      AR: { 2023-01-01: false }
      CA: { 2023-01-01: false }
      CO: { 2023-01-01: false }
      CT: { 2023-01-01: false }
      DE: { 2023-01-01: false }
      DC: { 2023-01-01: false }
      FL: { 2023-01-01: false }
      GA: { 2023-01-01: false }
      HI: { 2023-01-01: false }
      ID: { 2023-01-01: false }
      IL: { 2023-01-01: false }
      IN: { 2023-01-01: false }
      IA: { 2023-01-01: false }
      KS: { 2023-01-01: false }
      KY: { 2023-01-01: false }
      LA: { 2023-01-01: false }
      ME: { 2023-01-01: false }
      MD: { 2023-01-01: false }
      MA: { 2023-01-01: false }
      MI: { 2023-01-01: true }
      MN: { 2023-01-01: false }
      MS: { 2023-01-01: false }
      MO: { 2023-01-01: false }
      MT: { 2023-01-01: false }
      NE: { 2023-01-01: false }
      NV: { 2023-01-01: false }
      NH: { 2023-01-01: false }
      NJ: { 2023-01-01: false }
      NM: { 2023-01-01: false }
      NY: { 2023-01-01: false }
      NC: { 2023-01-01: false }
      ND: { 2023-01-01: false }
      OH: { 2023-01-01: false }
      OK: { 2023-01-01: false }
      OR: { 2023-01-01: false }
      PA: { 2023-01-01: false }
      RI: { 2023-01-01: false }
      SC: { 2023-01-01: false }
      SD: { 2023-01-01: true }
      TN: { 2023-01-01: false }
      TX: { 2023-01-01: false }
      UT: { 2023-01-01: false }
      VT: { 2023-01-01: false }
      VA: { 2023-01-01: false }
      WA: { 2023-01-01: true }
      WV: { 2023-01-01: false }
      WI: { 2023-01-01: true }
      WY: { 2023-01-01: true }

gov.hhs.medicare:
  label: Medicare, and the savings programmes that pay its premium
  reference: 42 U.S.C. 426, 1395r, 1396a(a)(10)(E), 1396d(p); https://www.govinfo.gov/content/pkg/PLAW-119publ21/pdf/PLAW-119publ21.pdf
  values:
    eligibility:
      min_age: { 2023-01-01: 65 }
      min_months_receiving_social_security_disability: { 2023-01-01: 24 }
    part_b:
      base_premium: { 2023-01-01: 164.9, 2024-01-01: 174.7, 2025-01-01: 185, 2026-01-01: 202.9 }
    savings_programs:
      eligibility:
        asset:
          applies:
            AL: { 2023-01-01: true, 2024-01-01: false }
            AK: { 2023-01-01: true }
            AZ: { 2023-01-01: true, 2024-01-01: false }
            AR: { 2023-01-01: true }
            CA: { 2023-01-01: true, 2024-01-01: false, 2026-01-01: true }
            CO: { 2023-01-01: true }
            CT: { 2023-01-01: true, 2024-01-01: false }
            DE: { 2023-01-01: true, 2024-01-01: false }
            DC: { 2023-01-01: true, 2024-01-01: false }
            FL: { 2023-01-01: true }
            GA: { 2023-01-01: true }
            HI: { 2023-01-01: true }
            ID: { 2023-01-01: true }
            IL: { 2023-01-01: true }
            IN: { 2023-01-01: true }
            IA: { 2023-01-01: true }
            KS: { 2023-01-01: true }
            KY: { 2023-01-01: true }
            LA: { 2023-01-01: true, 2024-01-01: false }
            ME: { 2023-01-01: true, 2024-01-01: false }
            MD: { 2023-01-01: true }
            MA: { 2023-01-01: true, 2024-01-01: false }
            MI: { 2023-01-01: true }
            MN: { 2023-01-01: true }
            MS: { 2023-01-01: false }
            MO: { 2023-01-01: true }
            MT: { 2023-01-01: true }
            NE: { 2023-01-01: true }
            NV: { 2023-01-01: true }
            NH: { 2023-01-01: true }
            NJ: { 2023-01-01: true }
            NM: { 2023-01-01: true, 2024-01-01: false }
            NY: { 2023-01-01: true, 2024-01-01: false }
            NC: { 2023-01-01: true }
            ND: { 2023-01-01: true }
            OH: { 2023-01-01: true }
            OK: { 2023-01-01: true }
            OR: { 2023-01-01: true, 2024-01-01: false }
            PA: { 2023-01-01: true }
            RI: { 2023-01-01: true }
            SC: { 2023-01-01: true }
            SD: { 2023-01-01: true }
            TN: { 2023-01-01: true }
            TX: { 2023-01-01: true }
            UT: { 2023-01-01: true }
            VT: { 2023-01-01: true, 2024-01-01: false }
            VA: { 2023-01-01: true }
            WA: { 2023-01-01: false }
            WV: { 2023-01-01: true }
            WI: { 2023-01-01: true }
            WY: { 2023-01-01: true }
          couple: { 2023-01-01: 13630, 2024-01-01: 14130, 2025-01-01: 14470, 2026-01-01: 14910 }
          individual: { 2023-01-01: 9090, 2024-01-01: 9430, 2025-01-01: 9660, 2026-01-01: 9950 }
        income:
          qi:
            fpl_limit: { 2023-01-01: 1.35 }
