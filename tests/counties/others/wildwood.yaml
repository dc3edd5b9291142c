format: 1
slug: wildwood
name: Wildwood, FL
period: month
unit: gal
source: City of Wildwood, how a utility bill is computed
source_url: https://wildwood-fl.gov/utilities/page/how-utility-bill-computed
notes: The start date is a stand-in, not the city's.

questions:
  - {key: usage, label: Water used, kind: volume, primary: yes, example: 3000}

charges:
  - {key: water_base, label: Base charge, rates: 11.08}
  - {key: water_volume, label: Usage, quantity: usage, per: kgal, rates: 1.92}
  - {key: water_tax, label: Tax on water, quantity: subtotal("water"), per: "%", rates: 5}
  - {key: sewer_base, label: Base charge, service: sewer, rates: 22.49}
  - {key: sewer_volume, label: Usage, service: sewer, quantity: 0.9 * usage, per: kgal, rates: 6.00}
  - {key: garbage, label: Garbage collection, service: other, rates: 19.98}

schedules:
  - effective_from: 2020-01-01
