# The three-station game when the firm is unsure of its rival's value.
#
# Figure A6 of Doraszelski, Seim, Sinkinson and Wang. For Figure A5, add --set rival_value=500.
method: auction.SolveBidsUnderUncertainty
request:
  firm_values: [100, 300]
  rival_value: 700
  standard_deviations: [0, 10, 50, 100, 200, 400]
