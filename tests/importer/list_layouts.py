"""Model-written lists with several tables, notes that matter, or columns that only make sense together."""

# ruff: noqa: E501  # Each header stays on one line, as it would be in the file.

from datetime import date, timedelta

from tests.importer.list_kit import JOBS, TWO_SITES, but, table, xlsx

LAYOUTS = {}
NO_MARGIN = but(margin=None)
BY_MONTH = but(start=lambda j: j.start.replace(day=1))
BY_QUARTER = but(start=lambda j: date(j.start.year, (j.start.month - 1) // 3 * 3 + 1, 1))
YEARS = (2027, 2028, 2029)
QUARTERS = [date(year, month, 1) for year in YEARS for month in (1, 4, 7, 10)]
OTHER = ["Isom", date(2028, 6, 5), 20, 5, 100]


def layout(name, rows, jobs=JOBS, **options):
    LAYOUTS[f"layout_{name}"] = lambda: (xlsx(rows, **options), jobs)


def columns(name, header, row, jobs=JOBS):
    layout(name, table(header, row, jobs), jobs)


def usual(jobs=JOBS, more="", value=None):
    return table("Unit|Start|Days|Cost ($M)|LPO ($k/day)" + more, lambda j: [j.unit, j.start, j.days, j.m, j.k, value], jobs)  # fmt: skip


def in_year(job, value):
    return [value if year == job.start.year else None for year in YEARS]


# fmt: off
layout("stacked", [["Major turnarounds"], *usual(JOBS[:3]), [], ["Minor outages"], *table("Unit|Scope|Start|End|Cost ($k)|LPO ($k/day)", lambda j: [j.unit, "Catalyst", j.start, j.end, j.cost / 1e3, j.k], JOBS[3:])])
layout("margins_below", [*(row[:4] for row in usual()), [], *table("Unit|Lost margin ($k/day)", lambda j: [j.unit, j.k])])
layout("summary_below", [*usual(), [], *table("Unit|Days|Total cost ($M)", lambda j: [j.unit, j.days, j.m])])
layout("history_below", [*usual(), [], ["Completed"], ["Unit", "Start", "Finish", "Final cost ($M)"], ["Isom", date(2025, 3, 3), date(2025, 3, 9), 2]])
layout("side_by_side", [["Northgate", *[None] * 6, "Southbay"], *([*left, None, *right] for left, right in zip(usual(TWO_SITES[:4], "|Notes"), [*usual(TWO_SITES[4:]), [], []], strict=True))], TWO_SITES)
layout("job_in_each_column", [["Turnarounds"], [], *zip(*usual(), strict=False)])
layout("remarks_indented", [usual()[0], *(line for row in usual()[1:] for line in (row, ["    includes tie-ins"]))])
layout("footnotes", [["Unit", "Start", "Days", "Cost (1)", "LPO (2)"], *usual()[1:], [], ["(1) Costs in $ millions, +/-30%"], ["(2) LPO in $ thousands per day"]])
layout("noted_margin", [["Margin ($/bbl)", 10], [], *table("Unit|Capacity (kbd)|Start|Days|Cost ($M)", lambda j: [j.unit, j.k / 10, j.start, j.days, j.m])])
layout("month_and_years", [["Spend ($M)"], *table("Unit|Month|Days|LPO ($k/d)|2027|2028|2029", lambda j: [j.unit, f"{j.start:%b}", j.days, j.k, *in_year(j, j.m)])], BY_MONTH)
layout("quarters_under_years", [["Unit", "Cost ($M)", "LPO ($k/d)", *(day.year if day.month == 1 else None for day in QUARTERS)], [None] * 3 + ["Q1", "Q2", "Q3", "Q4"] * 3,
                                *([j.unit, j.m, j.k, *(j.days if day == j.start else None for day in QUARTERS)] for j in BY_QUARTER)], BY_QUARTER, merged=["D1:G1", "H1:K1", "L1:O1"])
layout("previous_and_next", [["Unit", "Previous TA", None, "Next TA"], [None, "Date", "Days", "Date", "Days", "Cost $M"], *([j.unit, j.start - timedelta(1800), 9, j.start, j.days, j.m] for j in JOBS)], NO_MARGIN, merged=["A1:A2", "B1:C1", "D1:F1"])
layout("maximo_codes", [*usual(more="|Status", value="WAPPR"), [*OTHER, "CAN"], [*OTHER, "COMP"]])
layout("can_is_a_word", usual(more="|Status", value="Can slip"))
layout("not_included", [*usual(more="|Include?", value="Y"), [*OTHER, "N"]])
layout("cancelled_in_a_remark", [*usual(more="|Comments", value="Cancelled scope is back in"), [*OTHER, "Cancelled - merged with FCC"]])
columns("cost_in_the_calendar", "Unit|LPO ($k/d)|FY27|FY28|FY29", lambda j: [j.unit, j.k, *in_year(j, f"{j.start:%b} / {j.days}d / ${j.m}M")], BY_MONTH)
columns("cost_by_fiscal_year", "Unit|Start|Days|Cost FY27 ($M)|Cost FY28 ($M)|Cost FY29 ($M)", lambda j: [j.unit, j.start, j.days, *in_year(j, j.m)], NO_MARGIN)
columns("maximo_costs", "LOCATION|TARGSTARTDATE|TARGCOMPDATE|ESTLABCOST|ESTMATCOST", lambda j: [j.unit, j.start, j.end, j.cost * 0.75, j.cost * 0.25], NO_MARGIN)
columns("o_and_m_is_no_million", "Unit|Start|Days|O&M (k€)|Capital (k€)", lambda j: [j.unit, j.start, j.days, j.cost / 4e3, j.cost * 3 / 4e3], NO_MARGIN)
columns("bare_total", "Unit|Start|Days|Turbine cost ($)|Boiler cost ($)|Total ($)", lambda j: [j.unit, j.start, j.days, j.cost * 0.75, j.cost * 0.25, j.cost], NO_MARGIN)
columns("last_cost", "Unit|Last cost ($M)|Next TA|Days|Next cost ($M)", lambda j: [j.unit, 3, j.start, j.days, j.m], NO_MARGIN)
columns("accountants_minus", "Unit|Start|Days|Cost|Margin loss/day", lambda j: [j.unit, j.start, j.days, -j.cost, f" $ ({j.margin:,})"])
columns("estimate_class", "Unit|Start|Days|Cost ($M)|Replacement power cost ($/day)", lambda j: [j.unit, j.start, j.days, f"{j.m} (Class 4)", j.margin])
columns("cargoes", "Train|Start|Days|Cost ($M)|Cargoes lost|Margin per cargo ($M)", lambda j: [j.unit, j.start, j.days, j.m, j.days / 5, j.margin * 5 / 1e6])
columns("price_of_gas", "Facility|Start|Days|Cost ($M)|Capacity (mcm/d)|Value ($/mcm)", lambda j: [j.unit, j.start, j.days, j.m, 20, j.margin / 20])
columns("phases", "Unit|Oil out|Shutdown days|Mechanical days|Start-up days|Cost ($M)", lambda j: [j.unit, j.start, 3, j.days - 7, 4, j.m], NO_MARGIN)
columns("two_revisions", "Unit|Start (2026 plan)|Start (2027 plan)|Days|Cost ($M)", lambda j: [j.unit, j.start - timedelta(28), j.start, j.days, j.m], NO_MARGIN)
columns("unit_stops_and_starts", "Unit|Stop|Start|Cost ($M)", lambda j: [j.unit, j.start, j.end, j.m], NO_MARGIN)
columns("quarter_number", "Unit|Year|Quarter|Days|Cost ($M)", lambda j: [j.unit, j.start.year, (j.start.month + 2) // 3, j.days, j.m], but(BY_QUARTER, margin=None))
columns("unit_of_the_cycle", "Equipment|Cycle|Unit|Planned date|Duration|Cost ($M)", lambda j: [j.unit, 5, "YR", j.start, j.days, j.m], NO_MARGIN)
columns("site_and_unit", "Site / Unit|Start|Days|Cost ($M)|LPO ($k/d)", lambda j: [f"{j.site} / {j.unit}", j.start, j.days, j.m, j.k], TWO_SITES)
columns("location_is_the_site", "Title|Location|Start|Days|Cost ($M)|LPO ($k/d)", lambda j: [f"{j.unit} outage", j.site, j.start, j.days, j.m, j.k], TWO_SITES)
columns("stop_and_restart", "Line|Stop date|Restart date|Cost ($M)|Revenue at risk", lambda j: [j.unit, j.start, j.end, j.m, j.margin * j.days])
columns("price_of_a_megawatt_day", "Generator|Start|Days|Cost ($M)|Rating (MW)|Margin ($/MW-day)", lambda j: [j.unit, j.start, j.days, j.m, 500, j.margin / 500])
columns("task_tracker", "Key|Summary|Status|Start date|Due date|Budget (EUR)", lambda j: [f"TA-{j.days}", f"{j.unit} turnaround", "To Do", j.start, j.end, j.cost], NO_MARGIN)
columns("before_and_after", "Unit|Start|Pre-TA (days)|TA (days)|Post-TA (days)|Labour (£)|Cranes (£)", lambda j: [j.unit, j.start, 90, j.days, 30, j.cost * 0.75, j.cost * 0.25], NO_MARGIN)
# fmt: on
