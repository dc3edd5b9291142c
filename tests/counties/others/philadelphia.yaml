format: 1
slug: philadelphia
name: Philadelphia, PA
period: month
unit: cf
source: Philadelphia Water Department, rate changes of September 2021
source_url: https://water.phila.gov/drops/rate-changes-effective-september-2021

questions:
  - {key: usage, label: Water used, kind: volume, primary: yes, example: 500}
  - key: senior
    label: Eligible for the senior discount
    default: "no"
    choices: [{value: "no", label: "No"}, {value: "yes", label: "Yes"}]

charges:
  - {key: water, label: Usage, quantity: usage, per: kcf, rates: 46.68}
  - {key: sewer, label: Usage, service: sewer, quantity: usage, per: kcf, rates: 33.70}
  - {key: stormwater, label: Stormwater charge, service: stormwater, rates: 16.86}
  - {key: service_charge, label: Service charge, service: other, rates: 12.10}
  - key: senior_discount
    label: Senior discount
    service: other
    applies: {senior: "yes"}
    quantity: subtotal()
    per: "%"
    rates: -25

schedules:
  - effective_from: 2021-09-01
