"""One colour a meaning, on every page.

The hues follow Okabe and Ito (2008), "Color Universal Design", at a lightness that shows on white and on
near-black alike, so a figure need not know the theme. Shape or a label always backs a colour up.
"""

SALES = "#7A8796"  # what happened
FORECAST = "#2B8CD6"
SEASONAL = "#009E73"  # events, and the spikes that come back with them
ONE_OFF = "#D55E00"  # also anything outside its limits
SAFETY = "#C76B9F"
DECISION = "#C28500"  # what a planner changed
MEASURE = "#8C7AE6"  # a figure worked out from sales, such as a second difference

VERDICTS = {"seasonal": SEASONAL, "one-off": ONE_OFF}
VERDICT_SYMBOLS = {"seasonal": "diamond", "one-off": "x"}

# For things with no meaning of their own, such as methods side by side. Pair them with DASHES.
CATEGORIES = (FORECAST, DECISION, SEASONAL, SAFETY, ONE_OFF, MEASURE, "#3AA0A8", "#A67C52")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")

# Colour and dash for this year, last year and so on back.
AGES = ((SALES, ""), (MEASURE, ""), ("#A67C52", "dash"), (SALES, "dot"), (MEASURE, "dot"), (SALES, "dashdot"))


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity:.2f})"
