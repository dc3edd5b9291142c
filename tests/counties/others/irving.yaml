format: 1
slug: irving
name: Irving, TX
period: month
unit: gal
source: City of Irving, Understanding Your Bill
source_url: https://cityofirving.org/347/Understanding-Your-Bill
notes: The start date is a stand-in, not the city's.

questions:
  - {key: usage, label: Water used, kind: volume, primary: yes, example: 7000}
  - key: winter_average
    label: Average monthly use in January, February and March
    kind: volume
    primary: yes
    example: 5000
    average_months: 1, 2, 3

charges:
  - {key: water_base, label: Base charge, rates: 11.38}
  - key: water_volume
    label: Usage
    quantity: usage
    per: kgal
    method: graduated
    rates: |
      price 1 | up to 1 | price 2
      0       | 3,000   | 4.60
  - {key: sewer_base, label: Base charge, service: sewer, rates: 6.62}
  - key: sewer_volume
    label: Winter average usage
    service: sewer
    quantity: winter_average
    per: kgal
    method: graduated
    rates: |
      price 1 | up to 1 | price 2
      0       | 2,000   | 3.56

schedules:
  - effective_from: 2020-01-01
