"""What a column of a list can be, and the units in which each role can be given."""

from ..workbook.questions import IGNORE

ROLES = {
    IGNORE: "Not used",
    "site": "Site",
    "unit": "Unit",
    "event": "Job name",
    "kind": "Kind of job",
    "status": "Status",
    "start": "Start",
    "end": "End",
    "length": "Duration",
    "cost": "Cost",
    "margin": "Unit's margin",
    "loss": "Margin that the job loses",
    "people": "People",
    "trade": "People of one trade",
    "due": "Due date: must start by",
    "due end": "Due date: must end by",
    "earliest": "Earliest start",
    "last": "Last turnaround",
    "interval": "Longest interval",
    "capacity": "Capacity",
    "lost": "Capacity lost",
    "left": "Capacity left",
    "unit margin": "Margin a barrel, tonne or MWh",
    "start time": "Time of the start",
    "end time": "Time of the end",
    "year": "Year",
    "day": "Day of the month",
    "calendar": "Part of a calendar",
    "actual start": "Actual start",
    "actual end": "Actual end",
    "actual length": "Actual duration",
    "actual cost": "Actual cost",
    "fixed": "Marks jobs that cannot move",
    "progress": "Share complete",
    "reference": "Job number",
    "version": "Version of the message",
    "group": "WBS or heading",
    "level": "Outline level",
    "summary": "Marks summary rows",
    "measure": "Unit of measure",
}
ADDED_UP = ("cost", "actual cost", "length")  # Several columns of one of these roles are added.
REPEATABLE = (IGNORE, "trade", "calendar", "measure", *ADDED_UP)
PER_JOB = ("start", "end", "length", "cost", "event", "people")  # A row with several jobs repeats these.
DATE_ROLES = ("start", "end", "due", "due end", "earliest", "last", "actual start", "actual end")
SHEET_USES = {
    "jobs": "Jobs",
    "units": "Margins or capacities of the units",
    "budget": "A budget for each year",
    IGNORE: "Not used",
}

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
WORKING_DAYS = {"working days": 5, "working days, six a week": 6}  # The days worked in a week.
LENGTHS = {f"{period}s": days for period, days in DAYS_IN.items()}
SCALES = {
    "ones": 1.0, "thousands": 1e3, "ten thousands": 1e4, "lakhs": 1e5, "millions": 1e6, "crores": 1e7,
    "hundred millions": 1e8, "billions": 1e9,
}  # fmt: skip
WHOLE_STOP = "for the stop"
PERIODS = {"a day": 1.0, WHOLE_STOP: 0.0, "an hour": 1 / 24, "a week": 7.0, "a month": 365.25 / 12}
PERIODS["a year"] = 365.25

# What each measure is a measure of, and its size in the first measure of that kind.
MEASURES = {
    "bbl": ("volume", 1.0),
    "m³": ("volume", 6.289811),
    "1,000 m³": ("volume", 6289.811),
    "mcm": ("volume", 6_289_811.0),
    "Mscf": ("volume", 178.1076),
    "t": ("mass", 1.0),
    "MWh": ("energy", 1.0),
    "MMBtu": ("energy", 0.293071),
    "GJ": ("energy", 1 / 3.6),
    "therm": ("energy", 0.0293071),
    "MW-day": ("energy", 24.0),
    "cargo": ("cargoes", 1.0),
}
# Each rate as so many of a measure in a day.
RATES = {
    "b/d": ("bbl", 1.0),
    "kb/d": ("bbl", 1e3),
    "t/h": ("t", 24.0),
    "t/d": ("t", 1.0),
    "kt/d": ("t", 1e3),
    "t/y": ("t", 1 / 365.25),
    "kt/y": ("t", 1e3 / 365.25),
    "10 kt/y": ("t", 1e4 / 365.25),
    "Mt/y": ("t", 1e6 / 365.25),
    "MW": ("MWh", 24.0),
    "kW": ("MWh", 0.024),
    "GW": ("MWh", 24e3),
    "kWh/d": ("MWh", 1e-3),
    "MWh/d": ("MWh", 1.0),
    "GWh/d": ("MWh", 1e3),
    "m³/h": ("m³", 24.0),
    "m³/d": ("m³", 1.0),
    "mcm/d": ("1,000 m³", 1e3),
    "MMscf/d": ("Mscf", 1e3),
}
AMOUNTS = {  # What a whole stop loses.
    "bbl for the stop": ("bbl", 1.0),
    "kbbl for the stop": ("bbl", 1e3),
    "t for the stop": ("t", 1.0),
    "kt for the stop": ("t", 1e3),
    "MWh for the stop": ("MWh", 1.0),
    "GWh for the stop": ("MWh", 1e3),
    "cargoes for the stop": ("cargo", 1.0),
}
OWN_MEASURE = "its own measure"
SHARES = {"per cent": 100.0, "share of 1": 1.0}


def units_of(role: str) -> dict[str, str]:
    """The units that a column of this role can have, each with its label. Empty if it has none."""
    money_rates = [f"{scale} {period}" for period in PERIODS for scale in SCALES]
    units = {
        "length": [*LENGTHS, *WORKING_DAYS],
        "actual length": [*LENGTHS, *WORKING_DAYS],
        "interval": ["years", "months", "weeks", "days"],
        "cost": list(SCALES),
        "actual cost": list(SCALES),
        "margin": money_rates,
        "loss": money_rates,
        "capacity": [*RATES, OWN_MEASURE],
        "lost": [*SHARES, *RATES, *AMOUNTS, OWN_MEASURE],
        "left": [*SHARES, *RATES, OWN_MEASURE],
        "unit margin": [f"per {measure}" for measure in MEASURES],
    }.get(role, [])
    return {unit: unit.replace("ones", "money") for unit in units}


def money_rate(unit: str) -> tuple[float, float]:
    """The scale of a unit such as "thousands a day", and its period in days: 0 for the whole stop."""
    period = next(period for period in PERIODS if unit.endswith(period))
    return SCALES[unit.removesuffix(period).strip()], PERIODS[period]
