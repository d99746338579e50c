"""A plant is its site and its name. Where two sites use one name, each plant gets its site in front."""

from collections import defaultdict

from ...wording import listing
from ..entries import Heading, RowEntry, Tables
from ..faults import Log
from ..schema import PLANTS, TABLES, TURNAROUNDS
from ..spelling import fold
from .declared import asset_names

Sites = dict[str, dict[str, str]]  # By folded name of a plant, its sites: as folded, and as first spelt.


def separate_sites(tables: Tables, log: Log) -> None:
    """Moves the Site column of Turnarounds to Plants, and renames plants and jobs that share a name."""
    jobs = [entry for entry in tables[TURNAROUNDS] if entry["plants"]]
    if any(job["site"] for job in jobs) and not tables[PLANTS] and PLANTS not in tables.incomplete:
        tables[PLANTS] = _plants_of_jobs(jobs, set(map(fold, asset_names(tables))))
    plants = [entry for entry in tables[PLANTS] if entry["plant"]]
    _adopt_sites(plants, jobs, log)
    sites = _sites([(entry["plant"], entry["site"]) for entry in plants if not entry.dated])
    shared = {name: own for name, own in sites.items() if len(own) > 1}
    _rename_plants(plants, shared, log)
    job_sites = _sites([(job["name"], job["site"]) for job in jobs if job["name"]])
    for job in jobs:
        job.values["plants"] = tuple(_plant_of_job(job, name, sites, log) for name in job["plants"])
        if job["site"] and len(job_sites.get(fold(job["name"] or ""), ())) > 1:
            job.values["name"] = f"{job['site']} {job['name']}"
    for entry in tables[TURNAROUNDS]:
        entry.values.pop("site", None)
    if shared:
        _refuse_bare_names(tables, shared, log)


def _sites(pairs: list[tuple[str, str | None]]) -> Sites:
    sites: Sites = defaultdict(dict)
    for name, site in pairs:
        if site:
            sites[fold(name)].setdefault(fold(site), site)
    return dict(sites)


def _plants_of_jobs(jobs: list[RowEntry], assets: set[str]) -> list[RowEntry]:
    """A row of Plants for each plant that the jobs name, at the cells of the first job that does."""
    sited = {fold(name) for job in jobs if job["site"] for name in job["plants"]}
    rows: dict[tuple[str, str], RowEntry] = {}
    for job in jobs:
        for name in job["plants"]:
            key = fold(name), fold(job["site"] or "")
            if key in rows or key[0] in assets or (key[0] in sited and not job["site"]):
                continue
            values = {"plant": name, "site": job["site"]} if job["site"] else {"plant": name}
            positions = {field: job.headings.get(field, job.headings["plants"]).position for field in values}
            headings = {field: Heading(PLANTS.by_field[field], positions[field]) for field in values}
            rows[key] = RowEntry(job.title, job.row, headings, dict(values), values)
    return list(rows.values())


def _adopt_sites(plants: list[RowEntry], jobs: list[RowEntry], log: Log) -> None:
    """A plant that states no Site takes that of its jobs."""
    stated = {fold(entry["plant"]) for entry in plants if entry["site"]}
    of_jobs = _sites([(name, job["site"]) for job in jobs for name in job["plants"]])
    for entry in (entry for entry in plants if fold(entry["plant"]) not in stated and not entry.dated):
        sites = list(of_jobs.get(fold(entry["plant"]), {}).values())
        if len(sites) > 1:
            problem = (
                f"The jobs place a {entry['plant']} at {listing(sites)}, and this row does not say which."
            )
            log.error(entry.fault("plant", problem, "Give each site's plant its own row, with its Site."))
        elif sites:
            entry.values["site"] = sites[0]


def _rename_plants(plants: list[RowEntry], shared: Sites, log: Log) -> None:
    above: dict[str, str] = {}
    for entry in (entry for entry in plants if fold(entry["plant"]) in shared):
        name = entry["plant"]
        sites = shared[fold(name)]
        if entry["site"]:
            site = above[fold(name)] = sites.get(fold(entry["site"]), entry["site"])
        else:
            site = _ask_site(entry, "plant", name, sites, above.get(fold(name)), log)
        entry.values["plant"] = f"{site} {name}"
        text = f"Several sites have a {name}, so this one is called “{site} {name}”."
        log.notice(entry.fault("plant", text), ("site", fold(name)))


def _plant_of_job(job: RowEntry, name: str, sites: Sites, log: Log) -> str:
    own = sites.get(fold(name), {})
    site = own.get(fold(job["site"] or ""))
    if len(own) > 1:
        return f"{site or _ask_site(job, 'plants', name, own, None, log)} {name}"
    if own and job["site"] and not site and len(job["plants"]) == 1:
        problem = f"Plants has its only {name} at {listing(list(own.values()))}, so this job stops that one."
        remedy = f"If {job['site']} has its own, give it a row on Plants."
        log.warn(job.fault("site", problem, remedy), "other site")
    return name


def _ask_site(
    entry: RowEntry, field: str, name: str, sites: dict[str, str], above: str | None, log: Log
) -> str:
    """Until the user answers, a row belongs to the site of the row `above`. With none there is no plan."""
    names = list(sites.values())
    problem = f"{listing(names)} each have a {name}, and this row names none of those sites."
    if above:
        problem += f" It was read as the one at {above}, like the row above."
    fault = entry.fault(field, problem, "Fill in its Site.")
    key = f"site:{entry.title}:{name}:{entry['name'] or entry.row}"
    question = f"At which site is the {name} in row {entry.row} of {entry.title}?"
    return log.ask(key, fault, question, {site: site for site in names}, above or names[0], above)


def _refuse_bare_names(tables: Tables, shared: Sites, log: Log) -> None:
    """Other sheets have no Site column, so they must give such a plant's name in full."""
    labels = {
        fold(entry[field] or "")
        for entry in (*tables[PLANTS], *tables[TURNAROUNDS])
        for field in ("type", "kind", "name")
    }
    for sheet in (sheet for sheet in TABLES if sheet not in (PLANTS, TURNAROUNDS)):
        columns = [column for column in sheet.columns if column.names in ("node", "group")]
        for entry, column in ((entry, column) for entry in tables[sheet] for column in columns):
            cell = entry[column.field] or ()
            for name in [cell] if isinstance(cell, str) else cell:
                if fold(name) in shared and not (column.names == "group" and fold(name) in labels):
                    full = listing([f"“{site} {name}”" for site in shared[fold(name)].values()])
                    problem = f"Several sites have a {name}, so this does not say which is meant."
                    log.error(entry.fault(column.field, problem, f"They are called {full}."))
                    entry.discard(column.field)
