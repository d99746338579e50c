"""The one description of the workbook. It drives the reader, checks, template, editor and reference page."""

from dataclasses import replace
from functools import lru_cache, partial

from ..domain import network as n
from .columns import LARGEST_COUNT, LARGEST_NUMBER, Column, Sheet
from .record_sheets import RECORD_SHEETS

FORMAT_VERSION = 3
GUIDE_TITLE = "How to fill this in"  # The template's first sheet.
LIFTINGS = ("any week", "month end", "weekly")
RULE_KINDS = ("apart", "together", "blackout", "fixed", "after", "during", "one of")
LIMIT_CONTROLS = {"Most moves": "most_moves", "Move limit": "move_limit", "Due date buffer": "due_buffer"}
CONTROLS = (
    "Crew size", "Pool size", "Cycle length", "Storage %", "Price %", "Demand %",
    "Only type", "Pin", "Block", "Outage", "Feed price %", "Budget %", "Keep approved starts",
    *LIMIT_CONTROLS, "Kept job",
)  # fmt: skip
POOL_FIELD = "pool:"  # With a pool's name, the field of its column on Turnarounds.
POOL_MARK = " (pool)"  # After a header, says that it is a pool's name.

# The arguments in order: header, (kind,) help, unit, default, aliases.
# fmt: off
Key = partial(Column, kind="name", required=True, key=True)
Price = partial(Column, dimension="price")
Signed = partial(Price, low=-LARGEST_NUMBER)
Rate = partial(Column, per="week", dimension="rate")
Wage = partial(Column, per="week", dimension="wage")
Amount = partial(Column, dimension="amount")
Money = partial(Column, dimension="money")
MoneyRate = partial(Column, per="week", dimension="money rate")
Time = partial(Column, dimension="time")
Workers = partial(Column, dimension="workers")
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
MONTHS = Column("Months", "months", "This row holds in these months of every year: Jun-Sep, Dec-Feb or "
                "Jan; Jul.", "", "all year")
DATES = (FROM_WEEK, TO_WEEK, MONTHS)
ASSET = Column("Asset", "name", "Names this row, so that a turnaround can stop it. Rows may share a name.",
               names="asset")
MARGIN = Column("Margin", "number", "What the plant earns in a week of running, and loses while it is "
                "stopped.", "money a week", "0", "Lost margin", per="week", dimension="money rate",
                low=-LARGEST_NUMBER)
LISTED = "Plants, assets, turnarounds, Types, Sites or Kinds, separated by semicolons."

# What Plants and Turnarounds both say about a turnaround.
DURATION = Time("Duration", "number", "How long each lasts. A part week takes that part of its loss and "
                "wages.", "weeks", high=LARGEST_COUNT,
                aliases="Turnaround duration; Length; Turnaround length; Turnaround weeks")
CYCLE = Time("Cycle", "whole", "From one start to the next.", "weeks", "no fixed interval",
             "Cycle length; Interval; Turnaround cycle; Turnaround interval")
TOLERANCE = Time("Cycle tolerance", "whole", "By how much each interval may differ from Cycle.", "weeks", "0",
                 "Tolerance")
MINIMUM_GAP = Time("Minimum gap", "whole", "Running time between one turnaround's end and the next start.",
                   "weeks", "0", "Gap", rounding="up")
LAST = Column("Last turnaround", "week", "When the last one before the horizon started (week 0 or less). "
              "Intervals count from it, and it may still be under way.", WEEK, aliases="Previous turnaround")
EARLIEST = Column("Earliest start", "week", "The first turnaround starts no sooner.", WEEK, "the first week",
                  "Earliest; Earliest start week; Earliest start date; Not before")
LATEST = Column("Latest start", "week", "The first turnaround starts no later.", WEEK, "the last week",
                "Latest; Latest start week; Latest start date; Not after")
CAPACITY_LOST = Column("Capacity lost", "share", "Share of capacity that a turnaround takes away, or one "
                       "share a week joined by plus signs: 50%+100%+30%.", "share (0.5 or 50%)", "1",
                       "Capacity loss; Lost capacity", high=1, profile=True)
CREW = Workers("Crew", "crew", "Workers in each week of a turnaround, or one figure a week joined by plus "
               "signs: 10+20+5.", "workers", "0", "Workers; Crew size; Crew needed; Manpower; Headcount",
               profile=True)
CREW_POOL = Column("Crew pool", "name", "Which row of Crews supplies the Crew.", "", "the first pool", "Pool",
                   names="pool")
COST = Money("Cost", "number", "Fixed cost of each, beside wages, paid in its first week.", "money", "0",
             "Turnaround cost; Cost per turnaround; Maintenance cost")
SHORTHAND = (
    Column("Turnarounds", "whole", "How many in the horizon.", "", "as many as the Cycle brings; none "
           "without a Cycle", "Number of turnarounds; Turnaround count; Shutdowns"),
    DURATION, CYCLE, TOLERANCE, MINIMUM_GAP, LAST, EARLIEST, LATEST, CAPACITY_LOST, CREW, CREW_POOL,
    replace(COST, header="Turnaround cost", aliases="Cost per turnaround; Maintenance cost"),
)

# Each of these is a row of the Settings sheet.
SETTING_ROWS = Sheet("Settings", "", record=n.Settings, columns=(
    Column("Name", "text", "A label for the network.", aliases="Network name; Title; Network"),
    Time("Weeks", "whole", "Length of the horizon.", "weeks", required=True, low=1,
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
    Column("Frozen until", "week", "A turnaround approved to start in or before this week keeps its start, "
           "and no other starts by then.", WEEK, "nothing is frozen"),
    Column("Month quantities", "choice", "With calendar weeks, “by days” scales a month's Quantity and Limit "
           "to the weeks that it has.", "", "whole", choices=("whole", "by days")),
    Column("Step", "choice", "With “day”, jobs start on any day, and overlaps, crews and operations are "
           "counted by the day. It needs a Start date, and implies calendar weeks.", "", "week",
           "Time step; Plan by", choices=("week", "day")),
    Column("After the horizon", "choice", "With “goes on”, profit counts the run length that the plan leaves "
           "for later years. With “ends”, nothing counts after the last week.", "", "ends",
           choices=("ends", "goes on"), attribute="after_horizon"),
    Time("Move limit", "whole", "How far a job's first start may move from its Approved start, either way.",
         "weeks", "no limit"),
    Time("Due date buffer", "whole", "Jobs start at least this long before their Latest start or the end of "
         "their Longest interval. An Approved start is always allowed.", "weeks", "0",
         attribute="due_buffer"),
    Column("Shown in", "text", "Written by the planner: the units in which figures are shown."),
    Column("Format version", "whole", "Written by the planner; leave it as it is.", "", "1", low=1),
))

SETTINGS = Sheet("Settings", "The horizon and labels, one setting to a row.", (
    Key("Setting", help="The setting's name.", aliases="Parameter; Key; Option; Item; Name"),
    Column("Value", "text", "Its value.", required=True),
), aliases="Parameters; Config; Configuration; Setup; Options")

PLANTS = Sheet("Plants", "Each plant, with its capacity or its margin. A plant's one repeating turnaround "
               "may stand here too.", (
    PLANT,
    Column("Type", "name", "Groups and colours plants.", "", "Plant", "Category; Kind", names="type"),
    Column("Site", "name", "Where it stands. Usable wherever a Type is. Plants of one name at two sites are "
           "two plants, such as North FCC and South FCC.", names="site"),
    Rate("Capacity", "number", "Most input it takes in a week. Needed for a plant with Yields.", PER_WEEK,
         aliases="Maximum capacity; Throughput; Nameplate capacity"),
    Signed("Processing cost", "number", "Cost of each unit of input.", PER_UNIT, "0",
           "Operating cost; Process cost; Variable cost; Opex"),
    Column("Minimum load", "share", "Share of the capacity available that week that must be used.",
           "share (0.4 or 40%)", "0", "Minimum utilisation; Minimum utilization", high=1),
    MARGIN,
    *(replace(column, undated=True) for column in SHORTHAND),
    *DATES,
), n.PlantRow, "Facilities")

TURNAROUNDS = Sheet("Turnarounds", "The job list. A column headed by the name of a pool of Crews gives the "
                    "workers that each job needs from it.", (
    Column("Name", "name", "The job's name.", "", "its Plants, and its Kind if that is needed",
           "Job; Job name; Turnaround", names="turnaround"),
    Column("Plants", "names", "The plants and assets that it stops, separated by semicolons.", required=True,
           names="stoppable", aliases="Plants or assets; Unit name"),
    Column("Kind", "name", "Such as Major or Catalyst.", aliases="Job type; Turnaround type", names="kind"),
    replace(DURATION, required=True), CAPACITY_LOST, COST,
    replace(MARGIN, help="What its plant earns in a week of running, if Plants does not say."),
    EARLIEST, LATEST,
    Column("Approved start", "week", "When it is agreed to start. For a job that repeats, later starts may "
           "follow, separated by semicolons.", WEEK,
           aliases="Approved start date; Approved start week; Planned start"),
    Money("Move cost", "number", "Paid for each Approved start that the plan does not keep.", "money", "0"),
    LAST,
    Time("Last duration", "number", "How long the Last turnaround takes, if it overran or ended early.",
         "weeks", "the Duration", high=LARGEST_COUNT),
    Column("Deferred to", "week", "An agreed due date for the first turnaround, in place of the one that its "
           "Cycle or Longest interval gives.", WEEK, "no deferral"),
    Time("Longest interval", "whole", "Most time from one start to the next, in place of Cycle.", "weeks",
         "no limit", "Maximum interval", rounding="down", low=1),
    Time("Shortest interval", "whole", "Least time from one start to the next.", "weeks", "no limit",
         "Minimum interval", rounding="up"),
    Column("Count", "whole", "How many in the horizon.", "", "1, or as many as a Cycle or Longest interval "
           "brings", "Number of turnarounds"),
    CYCLE, TOLERANCE, MINIMUM_GAP, CREW, CREW_POOL,
    MoneyRate("Wear cost", "number", "What fouling, tired catalyst and failures cost a year after the job. "
              "It grows evenly from 0. For a recurring job with a Last turnaround.", "money a week", "0"),
    Money("Repeat cost", "number", "What one such stop costs in all, with wages and lost margin. It prices "
          "run length when the business goes on after the horizon.", "money", "worked out by the planner"),
    Money("Skip cost", "number", "Makes a job that happens once optional: it may be left out for this money.",
          "money", "the job must be done"),
    Column("Option", "name", "Jobs with the same Option are all done or all left out. Their Skip cost is 0 "
           "unless given.", names="option"),
    MoneyRate("Gain after", "number", "What a job that happens once, such as a revamp, adds from its end to "
              "the end of the horizon.", "money a week", "0"),
    Column("Site", "name", "Where its plants stand. Plants of one name at two sites are two plants.",
           names="site", input_only=True),
    Column("Capacity available", "share", "Share of capacity that is left during the job, in place of "
           "Capacity lost.", "share (0.5 or 50%)", "0", "Capacity left; Capacity remaining",
           high=1, profile=True, input_only=True),
), n.TurnaroundRow, "Jobs; Job list")

CREWS = Sheet("Crews", "Pools of turnaround workers. Without any, there is no limit and no wages.", (
    Key("Pool", help="The pool's name.", names="pool", aliases="Crew pool; Crew; Name; Team"),
    Workers("Size", "number", "Workers at hand in any week.", "workers", required=True,
           aliases="Workers; Crew size; Headcount; Number of workers"),
    Wage("Wage", "number", "Pay of one worker for one week of a turnaround.", "money per worker-week", "0",
         "Pay; Rate; Wage rate; Cost; Wage per worker"),
    Workers("Extra", "number", "Workers who can be hired beyond Size in a week.", "workers", "0",
            "Extra workers; Extra hires"),
    Wage("Premium", "number", "What each extra worker costs on top of Wage.", "money per worker-week", "0"),
    Column("Counts", "text", "What the pool counts, in the plural, such as cranes. Only pools of workers add "
           "up to a workforce.", "", "workers, unless the pool is named after equipment", attribute="unit"),
    *DATES,
), n.CrewRow, "Crew pools; Workforce; Labour; Labor")

MATERIALS = Sheet("Materials", "Units and disposal. A material need not be listed.", (
    Key("Material", help="The material's name.", names="material", aliases="Product; Commodity; Name"),
    Column("Unit", "text", "A label, such as bbl.", aliases="UoM; Unit of measure"),
    Signed("Disposal cost", "number", "Cost of getting rid of it at a plant that makes it.", PER_UNIT,
           "it cannot be disposed of", "Disposal"),
    Column("Density", "number", "Lets quantities and prices be given by mass as well as by volume.",
           "tonnes per m³ (0.85), or 850 kg/m³, 7.3 bbl/t, 33 API", dimension="density"),
), n.MaterialRow, "Products; Commodities")

SUPPLY = Sheet("Supply", "Where material enters the network.", (
    NODE, MATERIAL,
    Rate("Available", "number", "Most that can be taken in a week.", PER_WEEK, "no limit",
         "Availability; Maximum; Capacity; Quantity; Supply; Limit", unlimited=True),
    Rate("Minimum", "number", "Least that must be taken in a week.", PER_WEEK, "0",
         "Minimum take; Must take"),
    Signed("Cost", "number", "Cost of each unit taken.", PER_UNIT, "0", "Price; Purchase price"),
    ASSET, *DATES,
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
    Amount("Maximum", "number", "Most stock at a week's end.", "units", required=True,
           aliases="Capacity; Maximum stock; Tank size; Tank capacity; Maximum level"),
    Amount("Minimum", "number", "Least stock at a week's end.", "units", "0",
           "Minimum stock; Safety stock; Minimum level"),
    Amount("Opening", "number", "Stock before the first week.", "units", "the Minimum",
           "Opening stock; Initial; Initial stock; Opening inventory; Starting stock; Open", undated=True),
    Amount("Closing", "number", "Least stock left after the last week.", "units", "the Opening",
           "Closing stock; Final; Final stock; Closing inventory; Ending stock; Close", undated=True),
    Rate("Holding cost", "number", "Cost of each unit in stock at a week's end.", "money per unit a week",
         "0", "Holding; Cost; Inventory cost; Carrying cost; Hold cost", dimension="holding"),
    ASSET, *DATES,
), n.StorageRow, "Tanks; Inventory")

ROUTES = Sheet("Routes", "Pipelines and other links. Nothing takes time to travel.", (
    Key("From", help="The node it leaves.", names="node", attribute="origin",
        aliases="Origin; Source; From node"),
    Key("To", help="The node it reaches.", names="node", attribute="destination",
        aliases="Destination; To node"),
    Key("Material", kind="names", help="What it carries; separate several with semicolons.", names="material",
        attribute="materials", aliases="Product; Commodity"),
    Price("Cost", "number", "Cost of each unit moved.", PER_UNIT, "0", "Transport cost; Freight; Tariff"),
    Rate("Capacity", "number", "Most in a week, shared by the listed materials.", PER_WEEK, "no limit",
         "Maximum; Limit", unlimited=True),
    ASSET, *DATES,
), n.RouteRow, "Transport; Links; Pipelines")

DEMAND = Sheet("Demand", "What each market buys, month by month.", (
    Key("Market", help="The node that buys.", names="node", aliases="Customer; Node; Location"),
    MATERIAL, MONTH,
    Column("Quantity", "number", "Demand for the month.", "units a month", required=True, per="month",
           aliases="Demand; Volume; Amount", dimension="monthly"),
    Signed("Price", "number", "Earned by each unit delivered.", PER_UNIT, "0", "Selling price; Sales price"),
    Price("Shortage penalty", "number", "Cost of each unit not delivered, beside the lost sale.", PER_UNIT,
           "0", "Shortage cost; Shortfall penalty; Shortage"),
    Price("Excess penalty", "number", "Cost of each unit delivered beyond Quantity.", PER_UNIT,
           "the market takes no excess", "Excess cost; Surplus penalty; Excess"),
    Column("Lifting", "choice", "Deliveries count in any week of the month, all in its last week, or in "
           "equal weekly shares.", "", "the Lifting setting", choices=LIFTINGS),
), n.DemandRow, "Markets", across="quantity")

QUOTAS = Sheet("Quotas", "Limits on a month's total deliveries.", (
    Key("Quota", help="The quota's name.", names="quota", aliases="Name"),
    MONTH,
    Column("Limit", "number", "Most that is delivered in the month.", "units a month", required=True,
           aliases="Maximum; Quantity; Capacity", per="month", unlimited=True, dimension="monthly"),
    Column("Markets", "names", "The markets it covers, separated by semicolons.", "", "all", names="node"),
    Column("Materials", "names", "The materials it covers, separated by semicolons.", "", "all", "Products",
           names="material"),
), n.QuotaRow, across="limit")

RULES = Sheet("Rules", "Limits on when turnarounds may fall.", (
    Column("Rule", "choice", "apart: at most Limit of these plants are in turnaround in any week. "
           "together: they start in the same weeks. blackout: none is in turnaround. fixed: each starts "
           "one in From week. after: each starts after the one listed before it has ended. during: the "
           "others run only while the first does. one of: exactly one of these jobs and Options is done.",
           required=True, choices=RULE_KINDS, aliases="Kind; Constraint"),
    Column("Plants", "names", LISTED, required=True, names="group", aliases="Plants or types"),
    *DATES,
    Column("Limit", "whole", "For “apart”: how many may be in turnaround at once.", "plants", "1", "Maximum"),
    Time("Gap", "whole", "For “apart” and “after”: time kept clear after each turnaround's end.", "weeks",
         "0", rounding="up"),
), n.RuleRow, "Constraints")

BUDGETS = Sheet("Budgets", "Limits on a year's spending on turnarounds.", (
    Column("Year", "year", "Such as 2027, or from 1 without a Start date.", "",
           "every year that has no row of its own"),
    Money("Limit", "number", "Most that is spent in the year on Cost and wages.", "money", required=True,
          aliases="Budget; Maximum; Amount", per="year", unlimited=True),
    Column("Applies to", "names", LISTED, "", "everything, premiums too", "Plants", names="group"),
), n.BudgetRow)

ILLUSTRATIVE = "the stress test's default"
RISK = Sheet("Risk", "What can go wrong. It feeds the stress test and never changes the plan.", (
    Column("Plants", "names", LISTED, "", "every plant, and the markets",
           "Type; Plant or type; Plants or types", names="group"),
    Column("Overrun chance", "share", "Share of turnarounds that run late.", "share (0.3 or 30%)",
           ILLUSTRATIVE, "Overrun probability; Chance of overrun", high=1),
    Time("Overrun weeks", "number", "Mean length of an overrun.", "weeks", ILLUSTRATIVE,
           "Overrun length; Overrun duration", low=1, high=520),
    Column("Overrun share", "share", "Mean length of an overrun as a share of Duration, in place of Overrun "
           "weeks.", "share (0.2 or 20%)", ILLUSTRATIVE, high=10),
    Column("Overrun cost", "share", "Share of a job's weekly Cost that each late week adds.",
           "share (0.5 or 50%)", "0", high=10),
    Column("Renewed by", "names", "The Kinds or turnarounds that reset a plant's wear, separated by "
           "semicolons.", "", "the Kind of the plant's longest job", names="group"),
    Column("Shutdown rate", "number", "Sudden shutdowns straight after a turnaround.", "shutdowns a year",
           ILLUSTRATIVE, "Failure rate; Shutdowns per year", high=52, per="year"),
    Column("Shutdown growth", "number", "What each year since the last turnaround adds to that rate.",
           "shutdowns a year", ILLUSTRATIVE, "Failure growth", high=52, per="year"),
    Time("Repair weeks", "whole", "How long a sudden shutdown lasts.", "weeks", ILLUSTRATIVE,
           "Repair time; Repair duration", low=1, high=520),
    Money("Repair cost", "number", "Cost of each sudden shutdown.", "money", ILLUSTRATIVE),
    Column("Demand variation", "share", "Typical swing of a month's demand. On the row that names no plants.",
           "share (0.1 or 10%)", ILLUSTRATIVE, "Demand volatility", high=1),
    Column("Price variation", "share", "Typical swing of a month's prices. On the row that names no plants.",
           "share (0.1 or 10%)", ILLUSTRATIVE, "Price volatility", high=1),
    Column("Persistence", "share", "How much of a month's swing carries into the next. On the row that names "
           "no plants.", "share (0.8 or 80%)", ILLUSTRATIVE, high=1),
    Column("Market correlation", "share", "How far markets move together. On the row that names no plants.",
           "share (0.5 or 50%)", ILLUSTRATIVE, "Correlation", high=1),
    Column("Feed price link", "share", "How far feed prices follow product prices. On the row that names no "
           "plants.", "share (0.8 or 80%)", ILLUSTRATIVE, high=2),
), n.RiskRow)

SAVED_SCENARIO = Sheet("Saved scenario", "The what-if controls of a result workbook.", (
    Column("Control", "choice", "Which control.", required=True, choices=CONTROLS),
    Column("Applies to", "text", "A pool, plant or turnaround, or a Type, Site or Kind."),
    Column("Value", "number", "Its setting. Lengths of time are in weeks."),
    FROM_WEEK, TO_WEEK,
))

SAVED_SCHEDULE = Sheet("Saved schedule", "When each turnaround starts, one to a row.", (
    Column("Name", "name", "The turnaround's Name.", "", "its Plant", "Job; Job name; Turnaround name"),
    replace(PLANT, help="Its plant, if that has one turnaround.", aliases="Facility; Site", required=False,
            key=False),
    Column("Turnaround", "text", "The turnaround's Name, or its number in a series, where 0 is one that is "
           "under way."),
    Column("Start week", "week", "The week in which it starts.", WEEK, required=True,
           aliases="Start; Week; First week; From week; Starts in week; Turnaround start"),
    Column("Start date", "week", "The day on which it starts.", WEEK, aliases="Date; From date"),
))
# fmt: on

TABLES = (
    PLANTS, TURNAROUNDS, CREWS, MATERIALS, SUPPLY, YIELDS, FEEDS,
    STORAGE, ROUTES, DEMAND, QUOTAS, RULES, BUDGETS, RISK,
)  # fmt: skip
ASSET_LIMITS = {SUPPLY: "available", STORAGE: "maximum", ROUTES: "capacity"}  # What a turnaround scales.
SHEETS = (SETTINGS, *TABLES)
# The planner writes these sheets, so they are recognised by their exact titles only.
SAVED_SHEETS = (*RECORD_SHEETS, SAVED_SCENARIO, SAVED_SCHEDULE)
MARKET_RISKS = ("demand_variation", "price_variation", "persistence", "market_correlation", "feed_price_link")


@lru_cache(maxsize=1024)
def pool_column(pool: str, marked: bool = False) -> Column:
    """The column of Turnarounds that is headed by a pool's name."""
    return replace(
        CREW,
        header=f"{pool}{POOL_MARK}" if marked else pool,
        help=f"Workers from {pool} in each week, or one figure a week joined by plus signs: 10+20+5.",
        aliases="",
        attribute=f"{POOL_FIELD}{pool}",
    )
