"""The one description of the workbook. It drives the reader, checks, template, editor and reference page."""

from functools import partial

from ..domain import network as n
from .columns import LARGEST_NUMBER, Column, Sheet

FORMAT_VERSION = 1
GUIDE_TITLE = "How to fill this in"  # The template's first sheet.
LIFTINGS = ("any week", "month end", "weekly")
RULE_KINDS = ("apart", "together", "blackout", "fixed")
CONTROLS = (
    "Crew size", "Pool size", "Cycle length", "Storage %", "Price %", "Demand %",
    "Only type", "Pin", "Block", "Outage",
)  # fmt: skip

# The arguments in order: header, (kind,) help, unit, default, aliases.
# fmt: off
Key = partial(Column, kind="name", required=True, key=True)
Signed = partial(Column, low=-LARGEST_NUMBER)
Rate = partial(Column, per="week")
JobColumn = partial(Column, undated=True)
PER_UNIT = "money per unit"
PER_WEEK = "units a week"
WEEK = "week number or date"

PLANT = Key("Plant", help="The plant's name, which is also its node's.", names="node",
            aliases="Name; Facility; Site")
NODE = Key("Node", help="Any named place: a plant, field, depot, terminal or market.", names="node",
           aliases="Location; Place; Site; Plant; Facility")
MATERIAL = Key("Material", help="The material's name.", names="material", aliases="Product; Commodity")
INPUT = Key("Input", help="A material that the plant takes in.", names="material",
            aliases="Feed; Feedstock; Input material; In")
MONTH = Column("Month", "month", "A number from 1 or a date is that one month; a name is that month of every "
               "year. The more specific row lies over the less specific.", "", "every month",
               "Period; Date; Month number; Month name")
FROM_WEEK = Column("From week", "week", "First week in which this row holds.", WEEK, "the first week",
                   "Start week; First week; From date; Start date; Week from; Valid from; From; Start")
TO_WEEK = Column("To week", "week", "Last week in which this row holds.", WEEK, "the last week",
                 "End week; Last week; To date; End date; Week to; Valid to; Until week; Until; To; End")
DATES = (FROM_WEEK, TO_WEEK)

# Each of these is a row of the Settings sheet.
SETTING_ROWS = Sheet("Settings", "", record=n.Settings, columns=(
    Column("Name", "text", "A label for the network.", aliases="Network name; Title; Network"),
    Column("Weeks", "whole", "Length of the horizon.", "weeks", required=True, low=1,
           aliases="Horizon; Number of weeks; Planning horizon; Horizon weeks; Total weeks"),
    Column("Weeks per month", "month length", "A number of weeks, or “calendar” for real 7-day weeks from "
           "the Start date, each in the month that holds its fourth day.", "", "4",
           "Month length; Weeks in a month; Weeks a month; Weeks/month"),
    Column("Start date", "date", "Gives weeks and months their dates.", "", "January of year 1",
           "Start; First day; Horizon start"),
    Column("Lifting", "choice", "When in a month deliveries count, unless a Demand row says otherwise.",
           "", "any week", "Default lifting", choices=LIFTINGS),
    Column("Discount rate", "share", "Later money counts for less at this rate.", "share a year (0.08 or 8%)",
           "0", "Discount; Interest rate; Annual discount rate; WACC", high=1, per="year"),
    Column("Currency", "text", "A label for money, such as USD."),
    Column("Format version", "whole", "Written by the planner; leave it as it is.", "", "1", low=1),
))

SETTINGS = Sheet("Settings", "The horizon and labels, one setting to a row.", (
    Key("Setting", help="The setting's name.", aliases="Parameter; Key; Option; Item; Name"),
    Column("Value", "text", "Its value.", required=True),
), aliases="Parameters; Config; Configuration; Setup; Options")

PLANTS = Sheet("Plants", "Each plant, its capacity and its turnarounds.", (
    PLANT,
    Column("Type", "name", "Groups and colours plants.", "", "Plant", "Category; Kind", names="type"),
    Rate("Capacity", "number", "Most input it takes in a week.", PER_WEEK, required=True,
         aliases="Maximum capacity; Throughput; Nameplate capacity"),
    Signed("Processing cost", "number", "Cost of each unit of input.", PER_UNIT, "0",
           "Operating cost; Process cost; Variable cost; Opex"),
    Column("Minimum load", "share", "Share of the capacity available that week that must be used.",
           "share (0.4 or 40%)", "0", "Minimum utilisation; Minimum utilization", high=1),
    JobColumn("Turnarounds", "whole", "How many in the horizon.", "", "as many as the Cycle brings; none "
               "without a Cycle", "Number of turnarounds; Turnaround count; Shutdowns"),
    JobColumn("Duration", "whole", "How long each lasts. Needed for a plant with turnarounds.", "weeks",
               aliases="Turnaround duration; Length; Turnaround length; Turnaround weeks"),
    JobColumn("Cycle", "whole", "From one start to the next.", "weeks", "no fixed interval",
               "Cycle length; Interval; Turnaround cycle; Turnaround interval"),
    JobColumn("Cycle tolerance", "whole", "By how much each interval may differ from Cycle.", "weeks", "0",
               "Tolerance"),
    JobColumn("Minimum gap", "whole", "Running time between one turnaround's end and the next start.",
               "weeks", "0", "Gap"),
    JobColumn("Last turnaround", "week", "When the last one before the horizon started (week 0 or less). "
               "Cycle and Minimum gap count from it.", WEEK, aliases="Previous turnaround"),
    JobColumn("Earliest start", "week", "The first turnaround starts no sooner.", WEEK, "the first week",
               "Earliest; Earliest start week; Earliest start date; Not before"),
    JobColumn("Latest start", "week", "The first turnaround starts no later.", WEEK, "the last week",
               "Latest; Latest start week; Latest start date; Not after"),
    JobColumn("Capacity lost", "share", "Share of capacity that a turnaround takes away.",
               "share (0.5 or 50%)", "1", "Capacity loss; Lost capacity", high=1),
    JobColumn("Crew", "crew", "Workers in each week of a turnaround, or one figure a week joined by plus "
               "signs: 10+20+5.", "workers", "0", "Workers; Crew size; Crew needed; Manpower; Headcount"),
    JobColumn("Crew pool", "name", "Which row of Crews supplies the workers.", "", "the first pool", "Pool",
               names="pool"),
    JobColumn("Turnaround cost", "number", "Fixed cost of each, beside wages, paid in its first week.",
               "money", "0", "Cost per turnaround; Maintenance cost"),
    *DATES,
), n.PlantRow, "Facilities")

CREWS = Sheet("Crews", "Pools of turnaround workers. Without any, there is no limit and no wages.", (
    Key("Pool", help="The pool's name.", names="pool", aliases="Crew pool; Crew; Name; Team"),
    Column("Size", "number", "Workers at hand in any week.", "workers", required=True,
           aliases="Workers; Crew size; Headcount; Number of workers"),
    Rate("Wage", "number", "Pay of one worker for one week of a turnaround.", "money per worker-week", "0",
         "Pay; Rate; Wage rate; Cost; Wage per worker"),
    *DATES,
), n.CrewRow, "Crew pools; Workforce; Labour; Labor")

MATERIALS = Sheet("Materials", "Units and disposal. A material need not be listed.", (
    Key("Material", help="The material's name.", names="material", aliases="Product; Commodity; Name"),
    Column("Unit", "text", "A label, such as bbl.", aliases="UoM; Unit of measure"),
    Signed("Disposal cost", "number", "Cost of getting rid of it at a plant that makes it.", PER_UNIT,
           "it cannot be disposed of", "Disposal"),
), n.MaterialRow, "Products; Commodities")

SUPPLY = Sheet("Supply", "Where material enters the network.", (
    NODE, MATERIAL,
    Rate("Available", "number", "Most that can be taken in a week.", PER_WEEK, "no limit",
         "Availability; Maximum; Capacity; Quantity; Supply; Limit", unlimited=True),
    Rate("Minimum", "number", "Least that must be taken in a week.", PER_WEEK, "0",
         "Minimum take; Must take"),
    Signed("Cost", "number", "Cost of each unit taken.", PER_UNIT, "0", "Price; Purchase price"),
    *DATES,
), n.SupplyRow, "Sources")

YIELDS = Sheet("Yields", "What each plant makes from each input.", (
    PLANT, INPUT,
    Key("Output", help="A material that it makes.", names="material",
        aliases="Product; Output material; Out"),
    Column("Yield", "share", "Units of output per unit of input. Yields need not add up to 1.",
           "units per unit (0.4 or 40%)", "", "Ratio; Fraction", "ratio", required=True, high=1e9),
    *DATES,
), n.YieldRow, "Recipes")

FEEDS = Sheet("Feeds", "Terms that differ between one plant's inputs.", (
    PLANT, INPUT,
    Signed("Processing cost", "number", "Cost of each unit of this input.", PER_UNIT, "the plant's",
           "Cost; Operating cost; Process cost"),
    Column("Capacity use", "number", "Capacity that one unit of this input takes.", "capacity per unit", "1",
           "Capacity used; Capacity usage", high=1e9),
    Rate("Maximum", "number", "Most of this input in a week.", PER_WEEK, "no limit", "Limit", unlimited=True),
    *DATES,
), n.FeedRow, "Feedstocks")

STORAGE = Sheet("Storage", "Tanks. Without a row, a node holds no stock of a material.", (
    NODE, MATERIAL,
    Column("Maximum", "number", "Most stock at a week's end.", "units", required=True,
           aliases="Capacity; Maximum stock; Tank size; Tank capacity; Maximum level"),
    Column("Minimum", "number", "Least stock at a week's end.", "units", "0",
           "Minimum stock; Safety stock; Minimum level"),
    Column("Opening", "number", "Stock before the first week.", "units", "the Minimum",
           "Opening stock; Initial; Initial stock; Opening inventory; Starting stock; Open", undated=True),
    Column("Closing", "number", "Least stock left after the last week.", "units", "the Opening",
           "Closing stock; Final; Final stock; Closing inventory; Ending stock; Close", undated=True),
    Rate("Holding cost", "number", "Cost of each unit in stock at a week's end.", "money per unit a week",
         "0", "Holding; Cost; Inventory cost; Carrying cost; Hold cost"),
    *DATES,
), n.StorageRow, "Tanks; Inventory")

ROUTES = Sheet("Routes", "Pipelines and other links. Nothing takes time to travel.", (
    Key("From", help="The node it leaves.", names="node", attribute="origin",
        aliases="Origin; Source; From node"),
    Key("To", help="The node it reaches.", names="node", attribute="destination",
        aliases="Destination; To node"),
    Key("Material", kind="names", help="What it carries; separate several with semicolons.", names="material",
        attribute="materials", aliases="Product; Commodity"),
    Column("Cost", "number", "Cost of each unit moved.", PER_UNIT, "0", "Transport cost; Freight; Tariff"),
    Rate("Capacity", "number", "Most in a week, shared by the listed materials.", PER_WEEK, "no limit",
         "Maximum; Limit", unlimited=True),
    *DATES,
), n.RouteRow, "Transport; Links; Pipelines")

DEMAND = Sheet("Demand", "What each market buys, month by month.", (
    Key("Market", help="The node that buys.", names="node", aliases="Customer; Node; Location"),
    MATERIAL, MONTH,
    Column("Quantity", "number", "Demand for the month.", "units a month", required=True, per="month",
           aliases="Demand; Volume; Amount"),
    Signed("Price", "number", "Earned by each unit delivered.", PER_UNIT, "0", "Selling price; Sales price"),
    Column("Shortage penalty", "number", "Cost of each unit not delivered, beside the lost sale.", PER_UNIT,
           "0", "Shortage cost; Shortfall penalty; Shortage"),
    Column("Excess penalty", "number", "Cost of each unit delivered beyond Quantity.", PER_UNIT,
           "the market takes no excess", "Excess cost; Surplus penalty; Excess"),
    Column("Lifting", "choice", "Deliveries count in any week of the month, all in its last week, or in "
           "equal weekly shares.", "", "the Lifting setting", choices=LIFTINGS),
), n.DemandRow, "Markets", across="quantity")

QUOTAS = Sheet("Quotas", "Limits on a month's total deliveries.", (
    Key("Quota", help="The quota's name.", names="quota", aliases="Name"),
    MONTH,
    Column("Limit", "number", "Most that is delivered in the month.", "units a month", required=True,
           aliases="Maximum; Quantity; Capacity", per="month", unlimited=True),
    Column("Markets", "names", "The markets it covers, separated by semicolons.", "", "all", names="node"),
    Column("Materials", "names", "The materials it covers, separated by semicolons.", "", "all", "Products",
           names="material"),
), n.QuotaRow, across="limit")

RULES = Sheet("Rules", "Limits on when turnarounds may fall.", (
    Column("Rule", "choice", "apart: at most Limit of these plants are in turnaround in any week. "
           "together: they start in the same weeks. blackout: none is in turnaround. fixed: each starts "
           "one in From week.",
           required=True, choices=RULE_KINDS, aliases="Kind; Constraint"),
    Column("Plants", "names", "Plants or types, separated by semicolons.", required=True, names="group",
           aliases="Plants or types"),
    *DATES,
    Column("Limit", "whole", "For “apart”: how many may be in turnaround at once.", "plants", "1", "Maximum"),
), n.RuleRow, "Constraints")

ILLUSTRATIVE = "the stress test's default"
RISK = Sheet("Risk", "What can go wrong. It feeds the stress test and never changes the plan.", (
    Column("Plants", "names", "Plants or types, separated by semicolons.", "", "every plant, and the markets",
           "Type; Plant or type; Plants or types", names="group"),
    Column("Overrun chance", "share", "Share of turnarounds that run late.", "share (0.3 or 30%)",
           ILLUSTRATIVE, "Overrun probability; Chance of overrun", high=1),
    Column("Overrun weeks", "number", "Mean length of an overrun.", "weeks", ILLUSTRATIVE,
           "Overrun length; Overrun duration", low=1, high=520),
    Column("Shutdown rate", "number", "Sudden shutdowns straight after a turnaround.", "shutdowns a year",
           ILLUSTRATIVE, "Failure rate; Shutdowns per year", high=52, per="year"),
    Column("Shutdown growth", "number", "What each year since the last turnaround adds to that rate.",
           "shutdowns a year", ILLUSTRATIVE, "Failure growth", high=52, per="year"),
    Column("Repair weeks", "whole", "How long a sudden shutdown lasts.", "weeks", ILLUSTRATIVE,
           "Repair time; Repair duration", low=1, high=520),
    Column("Repair cost", "number", "Cost of each sudden shutdown.", "money", ILLUSTRATIVE),
    Column("Demand variation", "share", "Typical swing of a month's demand. On the row that names no plants.",
           "share (0.1 or 10%)", ILLUSTRATIVE, "Demand volatility", high=1),
    Column("Price variation", "share", "Typical swing of a month's prices. On the row that names no plants.",
           "share (0.1 or 10%)", ILLUSTRATIVE, "Price volatility", high=1),
    Column("Persistence", "share", "How much of a month's swing carries into the next. On the row that names "
           "no plants.", "share (0.8 or 80%)", ILLUSTRATIVE, high=1),
    Column("Market correlation", "share", "How far markets move together. On the row that names no plants.",
           "share (0.5 or 50%)", ILLUSTRATIVE, "Correlation", high=1),
), n.RiskRow)

SAVED_SCENARIO = Sheet("Saved scenario", "The what-if controls of a result workbook.", (
    Column("Control", "choice", "Which control.", required=True, choices=CONTROLS),
    Column("Applies to", "text", "A pool, type or plant."),
    Column("Value", "number", "Its setting."),
    *DATES,
))

SAVED_SCHEDULE = Sheet("Saved schedule", "When each turnaround starts, one to a row.", (
    PLANT,
    Column("Start week", "week", "The week in which it starts.", WEEK, required=True,
           aliases="Start; Week; First week; From week; Starts in week; Turnaround start"),
    Column("Start date", "week", "The day on which it starts.", WEEK, aliases="Date; From date"),
))
# fmt: on

TABLES = (PLANTS, CREWS, MATERIALS, SUPPLY, YIELDS, FEEDS, STORAGE, ROUTES, DEMAND, QUOTAS, RULES, RISK)
SHEETS = (SETTINGS, *TABLES)
SAVED_SHEETS = (SAVED_SCENARIO, SAVED_SCHEDULE)
MARKET_RISKS = ("demand_variation", "price_variation", "persistence", "market_correlation")
