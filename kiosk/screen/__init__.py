"""The touch screen: a client of the station that shows its state and knows no railway rule.

It is laid out in design units, 1280 across with y running down, and scaled to the window.
"""
