# A made-up utility with every field that a fixture can have.
format: 2
slug: lakeside
name: Lakeside Water District, OR
kind: district
phone: 555-201-0100
website: https://www.example.gov/water
pay_url: https://www.example.gov/pay
rates_url: https://www.example.gov/rates
accent: "#0b5cad"
time_zone: America/Los_Angeles
rank: 7
embed_origins: [https://www.example.gov, "https://*.example.org"]
hosts: [water.example.gov]
reviewed: [es]
help:
  - {topic: leak, title: Leak credit, text: Send us the plumber’s receipt., url: https://www.example.gov/leaks}
  - {topic: assistance, title: Payment plans, text: Spread a bill over a year.}
  - {topic: dispute, title: Meter tests, text: We test a meter once for free.}
  - {topic: moving, title: Final readings, text: Call three days ahead.}
  - {topic: other, title: Rain barrels, text: Collect one at the office.}
translations:
  es:
    Base charge, {meter} meter: Cargo base, medidor de {meter}
    Leak credit: Crédito por fugas
    Rates for 2031 and 2032: Tarifas de 2031 y 2032

period: month
unit: gal
reading_unit: 100 gal
source: "Ordinance #24-7"
source_url: https://www.example.gov/24-7
notes: Every figure is made up.

questions:
  - key: class
    label: Kind of account
    default: home
    choices: [{value: home, label: Home}, {value: business, label: Business}, {value: farm, label: Farm}]
  - {key: meter, label: Meter size, kind: size, primary: yes, help: It is on the lid., choices: [5/8, 3/4, 1-1/2]}
  - {key: usage, label: Water used, kind: volume, primary: yes, example: 5000}
  - {key: days, label: Days on the bill, kind: days}
  - key: season
    label: Season
    choices: [{value: peak, label: Summer, starts: May 16}, {value: off-peak, label: Winter, starts: September 16}]
  - key: winter_average
    label: Winter average
    kind: volume
    average_months: November, December, January, February
    average_drop_highest: 1
    average_drop_lowest: 1
    average_applies_from: May
  - {key: stage, label: Drought stage, posted: yes, default: none, choices: [none, severe]}
  - {key: supply, label: Supply adjustment, kind: money, measure: "per 1,000 gallons", posted: yes, default: 0}
  - {key: units, label: Dwellings, kind: number, measure: homes, default: 1, minimum: 1, maximum: 50, step: 1}
  - key: fixtures
    label: Fixture units
    kind: number
    default: 20
    choices: [{value: sink, label: Sink, each: 1.5}, {value: toilet, label: Toilet, each: 2.5}]

charges:
  - {key: returned, label: Share that reaches the sewer, occasion: working, rises: no, rates: 0.9}
  - key: base
    label: Base charge, {meter} meter
    explanation: Meters and billing.
    citation: Table 1, {effective_from}
    has_gaps: yes
    rates: |
      class          | meter    | price
      home           | 5/8, 3/4 | 12.00
      business, farm | 5/8, 3/4 | 15.00
      business, farm | 1-1/2    | 41.50
  - {key: daily, label: Readiness, quantity: days, per: day, rates: 0.1150}
  - key: water
    label: Usage
    quantity: usage
    per: 1,000 gallons
    method: graduated
    limits_times: units
    rates: |
      season   | price 1 | up to 1 | price 2
      off-peak | 3.105
      peak     | 3.215   | 4,000   | 4.835
  - {key: drought, label: Drought surcharge, applies: {stage: severe}, quantity: usage, per: kgal, rates: 0.79}
  - {key: pass_through, label: Supply adjustment, condition: supply > 0, quantity: usage, per: kgal, rates: supply}
  - key: sewer
    label: Sewer usage
    service: sewer
    quantity: if(given(winter_average), min(usage, winter_average), usage * returned)
    per: kgal
    method: all-units
    minimum: 9.50
    assumption: The order does not say what a new home pays.
    rates: 6.125 | 20,000 | 6.625
  - {key: storm, label: Stormwater, service: stormwater, quantity: units, method: block, rates: 4.00 | 2 | 9.00}
  - {key: trash, label: Collection, service: trash, applies: {class: home}, rates: 16.50}
  - {key: tax, label: Tax on water, service: other, quantity: subtotal("water"), per: "%", rates: 5}
  - {key: deposit, label: Deposit, occasion: start, rates: 75}
  - {key: capacity, label: Capacity fee, occasion: connection, quantity: fixtures, per: fixture unit, rates: 110}
  - {key: penalty, label: Late fee, occasion: late, rates: 10}

notices:
  - {code: not-included, text: The state’s fee is billed apart., amount: 1.25 * units, prominent: yes}
  - {code: assumption, text: A business is taken to have one meter., applies: {class: business}}
  - {code: corrected, text: The order misprints the deposit., occasion: start}
  - {code: hint, text: A winter average may lower the bill., condition: not given(winter_average)}
  - {code: refusal, text: Large farms have contracts., applies: {class: farm}, condition: usage > 100000, question: usage}

fees:
  - {label: Returned check, amount: 25.00, terms: For each check., citation: Section 9}

schedules:
  - {effective_from: 2023-07-01, effective_to: 2024-06-30, without: [storm]}
  - effective_from: 2024-07-01
    rounding: service
    rates: {daily: 0.1250}
    examples:
      - {answers: {meter: 5/8, usage: 5000, start: 2025-01-05, end: 2025-02-04}, total: 80.90, source: The sample bill}
  - {effective_from: 2025-07-01, crossing: start, rounding: charge, rates: {daily: 0.1350}}
  - {effective_from: 2031-07-01, proposed: yes, rates: {daily: 0.1850}}
  - {effective_from: 2032-07-01, proposed: yes, rates: {daily: 0.1950}}

proposal:
  title: Rates for 2031 and 2032
  summary: To replace the mains.
  hearing: 2031-05-06
  url: https://www.example.gov/hearing

posted:
  - {question: stage, value: severe, first_day: 2024-07-15, last_day: 2024-10-31, source: Resolution 12}
  - {question: supply, value: 0.37, first_day: 2025-07-01, last_day: 2025-09-30, source: Memo 7}
