# The child tax credit at $3,000 for each child under 17, all of it refundable.
parameters:
  gov.irs.credits.ctc.amount.base[0].amount: 3000
  gov.irs.credits.ctc.refundable.fully_refundable: true
  gov.irs.credits.ctc.refundable.individual_max: 3000
