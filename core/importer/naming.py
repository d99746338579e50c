"""Gives each job its site, its unit and a name of its own."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from ..workbook.faults import Fault, Log
from ..workbook.spelling import fold
from .asking import settle
from .cells.dates import dated, years_in
from .cells.vocabulary import WORDS, mentions, pattern, spaced, status_of, topics
from .jobs import ListedJob
from .tables import ListTable

HEADING_USES = {"site": "Sites", "unit": "Units", "nothing": "Neither: they only group the rows"}
TAB_USES = {"sites": "Each sheet is a site", "one site": "They are parts of one list"}
JOINING_WORDS = {"and", "of", "the", "for", "de", "del", "du", "da", "do", "la", "on", "at", "work", "works"}


def unit_in(task: str) -> str:
    """The unit that a task's name stands for: "CDU-1" in "2027 CDU-1 major turnaround". It may be empty."""
    for part in re.split(r" [-–—|] |[:,(]", task):
        kept = _without_work(part)
        if re.search(r"[^\W\d]", kept):
            return kept
    return ""


def _without_work(text: str) -> str:
    words = [
        word for word in text.replace("_", " ").split() if not re.fullmatch(r"\W*(20\d\d|Q[1-4])?\W*", word)
    ]
    work = pattern(WORDS["work"])
    is_work = [bool(work.fullmatch(spaced(word))) for word in words]
    for at in range(len(words) - 1):
        if work.fullmatch(spaced(" ".join(words[at : at + 2]))):
            is_work[at] = is_work[at + 1] = True
    # The unit is the first run of other words, so that "FCC turnaround and new cyclones" gives FCC.
    kept: list[str] = []
    for word, works in zip(words, is_work, strict=True):
        if works and kept:
            break
        if not works and (kept or word.casefold() not in JOINING_WORDS):
            kept.append(word)
    return " ".join(kept).strip(" )-")


def place_jobs(jobs: list[ListedJob], table: ListTable, log: Log) -> list[ListedJob]:
    """Fill in the site and unit of one table's jobs from the rows above, the headings and the names."""
    jobs = _filled_down(_with_sites_parted(jobs, table), table, log)
    use = _heading_use(jobs, table, log)
    placed = []
    for job in jobs:
        headings = _names_in(job.headings)
        site, unit = job.site, job.unit
        if use == "unit" and headings:
            unit = unit or unit_in(headings.pop()) or job.headings[-1]
            site = site or (headings[-1] if headings else "")
        elif use == "site" and headings:
            site = site or headings[-1]
        task = re.sub(rf"^{re.escape(site)}\W+", "", job.event) if site else job.event
        if not unit and not table.column("unit"):
            unit = unit_in(task)
            if not unit and site:
                site, unit = "", site
        placed.append(replace(job, site=site, unit=unit or unit_in(task) or job.event or job.reference))
    return _merge_steps(placed, table, log) if use == "unit" else placed


def _with_sites_parted(jobs: list[ListedJob], table: ListTable) -> list[ListedJob]:
    """A column headed "Site / Unit" gives both names."""
    column = table.column("unit")
    said = topics(column.label) if column and not table.column("site") else frozenset()
    parts = [re.split(r" ?/ ?| [-–] ", job.unit, maxsplit=1) for job in jobs]
    if "unit" not in said or not said & {"site", "place"} or any(len(each) < 2 for each in parts):
        return jobs
    return [replace(job, site=site, unit=unit) for job, (site, unit) in zip(jobs, parts, strict=True)]


def _filled_down(jobs: list[ListedJob], table: ListTable, log: Log) -> list[ListedJob]:
    """A list may name a site or a unit once, over all of its rows."""
    filled: list[ListedJob] = []
    for job in jobs:
        above = filled[-1] if filled and filled[-1].headings == job.headings else None
        if above and not job.site and above.site:
            job = replace(job, site=above.site)
        is_blank = table.value(job.row, table.column("unit")) is None
        if above and is_blank and above.unit and above.site == job.site and above.row >= job.row - 1:
            problem = f"This names no unit, so it was read as {above.unit}, like the row above."
            log.warn(table.fault(job.row, table.column("unit"), problem, "Check it."), "filled down")
            job = replace(job, unit=above.unit)
        filled.append(job)
    return filled


def _names_in(headings: tuple[str, ...]) -> list[str]:
    """The headings that could name a site or a unit, unlike "2027", "Completed" or "1.2"."""
    names = (re.sub(r"(?i)^(site|unit|plant|refinery) ?: ?", "", heading) for heading in headings)
    return [
        name
        for name in names
        if unit_in(name)
        and not dated(name)
        and not mentions(unit_in(name), "generic title")
        and not status_of(name)
    ]


def _is_step(job: ListedJob) -> bool:
    """Whether a task's name is a step of a job, such as "Start-up", which names no unit."""
    return not job.unit and bool(pattern(WORDS["phase"]).match(spaced(job.event)) or not unit_in(job.event))


def _heading_use(jobs: list[ListedJob], table: ListTable, log: Log) -> str:
    headed = [job for job in jobs if _names_in(job.headings)]
    nearest = {_names_in(job.headings)[-1] for job in headed}
    if not headed or (table.column("unit") and table.column("site")):
        return "nothing"
    own_unit = sum(spaced(unit_in(_names_in(job.headings)[-1])) in spaced(job.event) for job in headed)
    steps = sum(map(_is_step, headed))
    names_work = any(mentions(heading, "work") for heading in nearest)
    if not table.column("unit") and (steps > len(headed) / 3 or (own_unit > len(headed) / 2 and names_work)):
        likely = "unit"
    else:
        is_code = any(years_in(heading) for heading in nearest)
        likely = "nothing" if table.column("site") or names_work or is_code or len(nearest) < 2 else "site"
    first = _names_in(headed[0].headings)[-1]
    place = table.fault(headed[0].row, None, f"What do headings such as “{first}” name?")
    sure = likely == "nothing" and len(nearest) < 2
    sure = sure or (likely == "site" and all("site" in topics(heading) for heading in nearest))
    return settle(log, "list headings", place, HEADING_USES, likely, sure, blocking=False)


def _merge_steps(jobs: list[ListedJob], table: ListTable, log: Log) -> list[ListedJob]:
    """Tasks of one unit that follow on under one heading are the steps of one job, which moves as a whole."""
    merged: list[ListedJob] = []
    for job in jobs:
        before = merged[-1] if merged else None
        if (
            not (before and before.start and before.end and job.start and job.end)
            or (before.headings, before.unit) != (job.headings, job.unit)
            or (job.start - before.end).days > 4
        ):
            merged.append(job)
        else:
            start = min(before.start, job.start)
            merged[-1] = replace(
                before,
                event=job.headings[-1],
                start=start,
                days=float((max(before.end, job.end) - start).days + 1),
                cost=None if before.cost is None is job.cost else (before.cost or 0) + (job.cost or 0),
                people=max(before.people or 0, job.people or 0) or None,
                status=before.status if before.status == job.status else "under way",
                fixed=before.fixed or before.status != job.status,
            )
            problem = "This is a step of the job above, and was joined to it."
            log.notice(table.fault(job.row, table.column("event"), problem), (table.title, "step"))
    return merged


def sites_by_sheet(jobs: list[ListedJob], tables: list[ListTable], log: Log) -> list[ListedJob]:
    """Where several sheets hold jobs without a site, each may be a site. So may the tables of one sheet."""
    titles = list(dict.fromkeys(job.sheet for job in jobs if not job.site))
    if len(titles) < 2:
        return jobs
    own = [table for table in tables if table.title in titles]
    is_one_sheet = len({table.sheet for table in own}) == 1
    names = {table.title: unit_in(table.caption if is_one_sheet else table.sheet) for table in own}
    generic = [not name or mentions(name, "generic title") or status_of(name) for name in names.values()]
    sites = len(set(names.values())) > 1 and sum(map(bool, generic)) < len(titles) / 2
    place = Fault(titles[0], "", "", "Several sheets hold jobs. Is each of them a site?")
    answer = settle(log, "list tabs", place, TAB_USES, "sites" if sites else "one site", True)
    if answer == "one site":
        return jobs
    log.notice(Fault(titles[0], "", "", "Each sheet of jobs was read as a site."))
    return [job if job.site else replace(job, site=names[job.sheet] or job.sheet) for job in jobs]


def name_jobs(jobs: list[ListedJob]) -> list[ListedJob]:
    """Spell each site and unit one way, and give plants and jobs unique names."""
    spellings: dict[str, str] = {}

    def spelt(name: str) -> str:
        # A semicolon would part the name in two in a workbook's lists.
        return spellings.setdefault(re.sub(r"[\s_-]+", "", fold(name)), re.sub(r"\s*;\s*", " + ", name))

    jobs = [replace(job, site=spelt(job.site), unit=spelt(job.unit), kind=spelt(job.kind)) for job in jobs]
    sites_of = defaultdict(set)
    for job in jobs:
        sites_of[job.unit].add(job.site)
    site_names = {job.site for job in jobs}
    shared = {unit for unit, sites in sites_of.items() if len(sites) > 1 or unit in site_names}
    jobs = [
        replace(job, plant=f"{job.site} {job.unit}".strip() if job.unit in shared else job.unit)
        for job in jobs
    ]
    names = [_plain_name(job) for job in jobs]
    events_of = Counter(job.plant for job in jobs)
    for date_format in ("%Y", "%b %Y", "%d %b %Y"):
        plain_names = [_plain_name(job) for job in jobs]
        uses = Counter(map(fold, names))
        for at, job in enumerate(jobs):
            # A job may bear its plant's name only if it is the plant's one job.
            if job.start and (
                uses[fold(names[at])] > 1 or (names[at] == job.plant and events_of[job.plant] > 1)
            ):
                names[at] = f"{plain_names[at]} {job.start.strftime(date_format).lstrip('0')}"
    seen: Counter[str] = Counter()
    for at, name in enumerate(names):
        seen[fold(name)] += 1
        names[at] = name if seen[fold(name)] == 1 else f"{name} ({seen[fold(name)]})"
    return [replace(job, name=name) for job, name in zip(jobs, names, strict=True)]


def _plain_name(job: ListedJob) -> str:
    event = re.sub(r"\s*;\s*", ", ", job.event or ("" if status_of(job.kind) else job.kind))
    if f" {spaced(job.unit)} " not in f" {spaced(event)} ":
        return f"{job.plant} {event}".strip()[:170]
    lacks_site = job.plant != job.unit and spaced(job.site) not in spaced(event)
    return (f"{job.site} {event}" if lacks_site else event)[:170]
