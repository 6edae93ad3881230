"""One model of the bench, for which shorts, standards and stated values are all evidence.

`shorts` finds the line's length, `joints` says what a reflection along it does, and `evidence` sets out the
readings. `sizes` weighs how large each kind of error is, `fit` finds the reflections, and `best` corrects each point.
"""
