"""Lists in the layouts, languages and exports that planners use, each with the jobs that it means.

They are model-written. Each function returns the file and its jobs.
"""

# ruff: noqa: E501  # Each header stays on one line, as it would be in the file.

from datetime import date, timedelta

from tests.importer.list_kit import BAR, JOBS, TWO_SITES, at, but, comma, table, text, xlsx

LISTS = {}
NO_MARGIN = but(margin=None)
NO_MONEY = but(margin=None, cost=None)
BY_MONTH = but(start=lambda j: j.start.replace(day=1))


def listed(function):
    LISTS[function.__name__] = function
    return function


def plain(name, header, row, jobs=JOBS, write=xlsx, **options):
    LISTS[name] = lambda: (write(table(header, row, jobs), **options), jobs)


def dotted(day):
    return f"{day:%d.%m.%Y}"


def slashed(day):
    return f"{day:%d/%m/%Y}"


def american(day):
    return f"{day.month}/{day.day}/{day:%y}"


def workdays(job):
    return sum((job.start + timedelta(day)).weekday() < 5 for day in range(job.days))


# fmt: off
plain("french", "Unité|Nature des travaux|Date de début|Date de fin|Durée (jours)|Coût (M€)|Perte de marge (k€/j)",
      lambda j: [j.unit, "Grand arrêt", slashed(j.start), slashed(j.end), j.days, comma(j.m), j.k],
      write=text, separator=";", encoding="cp1252")
plain("spanish", "Refinería|Planta|Tipo de parada|Fecha inicio|Días|Presupuesto (miles de €)|Pérdida de margen (€/día)",
      lambda j: [j.site, j.unit, "General", j.start, j.days, j.cost / 1e3, j.margin], TWO_SITES)
plain("brazilian", "Unidade|Escopo|Início|Término|Custo (R$ mil)|Lucro cessante (R$/dia)|Situação",
      lambda j: [j.unit, "Parada geral", j.start, j.end, j.cost / 1e3, j.margin, "Planejada"])
plain("italian", "Impianto|Descrizione|Data inizio|Data fine|Costo (mln €)|Mancato margine (k€/giorno)",
      lambda j: [j.unit, "Fermata generale", j.start, j.end, j.m, j.k])
plain("dutch", "Installatie|Omschrijving|Startdatum|Einddatum|Kosten (x € 1.000)|Margeverlies per dag (€)",
      lambda j: [j.unit, "Groot onderhoud", f"{j.start:%d-%m-%Y}", f"{j.end:%d-%m-%Y}", j.cost / 1e3, j.margin])
plain("norwegian", "Anlegg|Aktivitet|Startdato|Varighet (døgn)|Kostnad (MNOK)|Tapt inntekt (kNOK/døgn)",
      lambda j: [j.unit, "Revisjonsstans", j.start, j.days, j.m, j.k])
plain("russian", "Установка|Вид ремонта|Дата начала|Дата окончания|Продолжительность, сут.|Стоимость, млн руб.|Потери, тыс. руб./сут",
      lambda j: [j.unit, "Капитальный", dotted(j.start), dotted(j.end), j.days, comma(j.m), j.k],
      write=text, separator=";", encoding="cp1251")
plain("polish", "Instalacja|Zakres|Data rozpoczęcia|Data zakończenia|Koszt (mln zł)|Utracona marża (tys. zł/dzień)",
      lambda j: [j.unit, "Remont", j.start, j.end, j.m, j.k])
plain("turkish", "Ünite|İş Tanımı|Başlangıç Tarihi|Bitiş Tarihi|Süre (gün)|Bütçe (milyon TL)",
      lambda j: [j.unit, "Planlı duruş", j.start, j.end, j.days, j.m], NO_MARGIN)
plain("korean", "공정명|정비 구분|시작일|종료일|기간(일)|예산(억원)|일 손실(백만원/일)",
      lambda j: [j.unit, "정기보수", f"{j.start:%Y.%m.%d}", f"{j.end:%Y.%m.%d}", j.days, j.cost / 1e8, j.margin / 1e6])
plain("japanese", "装置名|工事内容|開始日|終了日|工事費(百万円)",
      lambda j: [j.unit, "定修", f"{j.start.year}年{j.start.month}月{j.start.day}日",
                 f"{j.end.year}年{j.end.month}月{j.end.day}日", j.m], NO_MARGIN)
plain("chinese", "序号|装置名称|检修类别|计划开始时间|计划结束时间|工期(天)|检修费用(万元)|日损失(万元/天)",
      lambda j: [JOBS.index(j) + 1, j.unit, "大修", j.start, j.end, j.days, j.cost / 1e4, j.margin / 1e4])
plain("arabic", "الوحدة|تاريخ البدء|تاريخ الانتهاء|التكلفة (مليون ريال)",
      lambda j: [j.unit, j.start, j.end, j.m], NO_MARGIN)
plain("hungarian", "Üzem|Munka|Kezdés|Befejezés|Napok|Költség (M EUR)",
      lambda j: [j.unit, "Nagyleállás", f"{j.start:%Y. %m. %d.}", f"{j.end:%Y. %m. %d.}", j.days, j.m], NO_MARGIN)
plain("vietnamese", "STT|Phân xưởng|Ngày bắt đầu|Ngày kết thúc|Số ngày",
      lambda j: [JOBS.index(j) + 1 if j in JOBS else 1, j.unit, j.start, j.end, j.days], NO_MONEY)
plain("german_csv", "Werk;Anlage;Von;Bis;Budget [TEUR];Ergebnisausfall [EUR/Tag]".replace(";", "|"),
      lambda j: [j.site, j.unit, dotted(j.start), dotted(j.end), f"{j.cost / 1e3:,.0f}".replace(",", "."),
                 f"{j.margin:,.2f}".translate(str.maketrans(",.", ".,"))], TWO_SITES, text, separator=";")
plain("sap_orders", "Order|Order Type|Description|Functional Loc.|Plant|Bas. start date|Basic fin. date|System status|TotalPlnndCosts|Currency",
      lambda j: [4000120 + j.days, "PM05", "Turnaround", j.unit, "1000", j.start, j.end, "CRTD MANC PRC", j.cost, "USD"],
      NO_MARGIN)
plain("sap_revisions", "Revision|Description of revision|PlPl|Rev. start|Time|Rev. end|Time",
      lambda j: [f"TA{j.days}", f"{j.unit} turnaround {j.start.year}", "DE01", dotted(j.start), "06:00:00",
                 dotted(j.back), "06:00:00"], NO_MONEY, text, separator="\t", encoding="utf-16")
plain("maximo", "WONUM|DESCRIPTION|SITEID|LOCATION|WORKTYPE|STATUS|TARGSTARTDATE|TARGCOMPDATE|ESTDUR|ESTTOTALCOST",
      lambda j: [1000 + j.days, "Major overhaul", j.site, j.unit, "TAR", "WAPPR", at(j.start, 6), at(j.back, 6),
                 j.days * 24, j.cost], but(TWO_SITES, margin=None), text)
plain("project_paste", "ID|Task Name|Duration|Start|Finish|Predecessors|Resource Names|Cost",
      lambda j: [j.days, f"{j.unit} Turnaround", f"{workdays(j)} days?", f"{j.start:%a} {american(j.start)}",
                 f"{j.end:%a} {american(j.end)}", "", "Contractor", f"${j.cost:,.2f}"], NO_MARGIN)
plain("project_export", "ID|Active|Task Mode|Name|Duration|Start|Finish|Outline Level|Notes",
      lambda j: [j.days, "Yes", "Auto Scheduled", f"TA {j.start.year} - {j.unit}", f"{j.days} edays",
                 f"{j.start:%B %d, %Y} 8:00 AM", f"{j.back:%B %d, %Y} 8:00 AM", 1, ""], NO_MONEY)
plain("remit_power", "Message ID|Market Participant|Production Unit|Fuel Type|Event Type|Unavailability Type|Event Start (UTC)|Event End (UTC)|Installed Capacity (MW)|Available Capacity (MW)|Reason|Publication date|Status",
      lambda j: [f"M{j.days}", "Volt AS", j.unit, "Fossil Gas", "Production unavailability", "Planned",
                 f"{j.start}T05:00:00Z", f"{j.back}T05:00:00Z", 420, 0, "Yearly maintenance", "2026-09-01T10:00:00Z", "Active"],
      NO_MONEY, text)
plain("transparency", "Status|Nature|Type|Unavailability period (CET/CEST)|Area|Unit Name|Installed [MW]|Available [MW]",
      lambda j: ["Active", "Planned", "Generation unit", f"{dotted(j.start)} 00:00 - {dotted(j.back)} 00:00 (CET/CEST)",
                 "BZN|NL", j.unit, 400, 0], NO_MONEY, text)
plain("typed_money", "Asset|Scope|Start|Length|Budget|Lost profit",
      lambda j: [j.unit, "Overhaul", f"{j.start:%d-%b-%y}", f"{j.days}d", f"${j.m:g}M", f"${j.k:g}k/day"])
plain("ranges", "Unit|Dates|Cost ($MM)|LPO ($M/d)",
      lambda j: [j.unit, f"{j.start.day} {j.start:%b} – {j.end.day} {j.end:%b %Y}", j.m, j.margin / 1e6])
plain("oil_out", "Unit|Oil Out|Mech Start|Mech Complete|Oil In|Oil-to-Oil Days|AFE ($000)|Margin Impact ($/day)",
      lambda j: [j.unit, j.start, j.start + timedelta(3), j.end - timedelta(4), j.end, j.days, j.cost / 1e3, j.margin])
plain("baseline_and_forecast", "Unit|Baseline Start|Baseline Finish|Forecast Start|Forecast Finish|Original Budget ($M)|Current Forecast ($M)",
      lambda j: [j.unit, j.start - timedelta(21), j.end - timedelta(21), j.start, j.end, j.m - 1, j.m], NO_MARGIN)
plain("capex_and_opex", "Unit|Start|Days|Capex ($M)|Opex ($M)|Throughput (bpd)|Gross margin ($/bbl)",
      lambda j: [j.unit, j.start, j.days, 2, j.m - 2, j.margin / 10, 10])
plain("weeks", "Plant|Year|Start week|Duration (wks)|Cost (€k)",
      lambda j: [j.unit, j.start.year, j.start.isocalendar()[1], j.days // 7, j.cost / 1e3],
      but(NO_MARGIN, days=lambda j: j.days // 7 * 7))
plain("year_and_month", "Year|Month|Unit|Type|Days|Cost (USD million)|LPO (USD/day)",
      lambda j: [j.start.year, f"{j.start:%B}", j.unit, "Major", j.days, j.m, j.margin], BY_MONTH)
plain("tonnes", "Plant|Capacity (kt/y)|Margin ($/t)|Shutdown date|Restart date|Cost (M$)",
      lambda j: [j.unit, j.margin / 200 * 0.36525, 200, j.start, j.end, j.m])
plain("hours", "Generator|Outage start|Outage hours|Capacity MW|Spark spread ($/MWh)",
      lambda j: [j.unit, j.start, j.days * 24, j.margin / 480, 20], but(cost=None))
plain("offshore", "Field|Installation|Campaign|Start|End|POB|Deferred production (boe/d)|Netback ($/boe)|Cost (USDm)",
      lambda j: [j.site, j.unit, "TAR", j.start, j.end, 120, j.margin / 50, 50, j.m], TWO_SITES)
plain("serial_numbers", "Unit|Start date|End date|Cost",
      lambda j: [j.unit, (j.start - date(1899, 12, 30)).days, (j.end - date(1899, 12, 30)).days, j.cost], NO_MARGIN, text)
plain("last_and_next", "Process Unit|Last T/A|Cycle (months)|Next T/A|T/A Days|T/A Cost $MM|Lost Margin $M/day",
      lambda j: [j.unit, f"{j.start.replace(year=j.start.year - 5):%b-%y}", 60, f"{j.start:%b-%y}", j.days, j.m, j.k], BY_MONTH)
plain("snake_case", "site_name|unit_id|start_dt|end_dt|cost_usd|lpo_usd_per_day",
      lambda j: [j.site, j.unit, j.start, j.end, j.cost, j.margin], TWO_SITES, text)
# fmt: on


@listed
def no_header():
    return text([[j.unit, j.start, j.end] for j in JOBS]), NO_MONEY


@listed
def two_header_rows():
    rows = [
        ["Turnaround schedule"],
        ["Unit", "Planned", None, None, "Actual", None, "Cost ($M)", None],
        [None, "Start", "Finish", "Days", "Start", "Finish", "Budget", "Actual"],
        ["Isom", date(2026, 3, 2), date(2026, 3, 21), 20, date(2026, 3, 2), date(2026, 3, 25), 5, 6],
        *([j.unit, j.start, j.end, j.days, None, None, j.m] for j in JOBS),
    ]
    return xlsx(rows, merged=["A1:H1", "A2:A3", "B2:D2", "E2:F2", "G2:H2"]), NO_MARGIN


@listed
def units_row():
    header, *rows = table("Unit|Start|Duration|Cost|LPO", lambda j: [j.unit, j.start, j.days, j.m, j.k])
    top = [["Prepared by:", "Planning"], ["Date:", date(2026, 11, 2)], []]
    return xlsx([*top, header, [None, None, "days", "$M", "$k/d"], *rows]), JOBS


@listed
def money_in_the_title():
    rows = table("Unit|Start|Days|Cost|LPO per day", lambda j: [j.unit, j.start, j.days, j.cost / 1e3, j.k])
    return xlsx([["Turnaround budget 2027-2029"], ["All figures in USD '000"], [], *rows]), JOBS


@listed
def site_headings():
    rows = [["Unit", "Start", "Finish", "Cost ($M)", "LPO ($k/day)"]]
    for site in ("Northgate", "Southbay"):
        own = [j for j in TWO_SITES if j.site == site]
        rows += [[site], *([j.unit, j.start, j.end, j.m, j.k] for j in own)]
        rows += [[f"{site} subtotal", None, None, sum(j.m for j in own)], []]
    return xlsx([*rows, ["Grand total", None, None, sum(j.m for j in JOBS)]]), TWO_SITES


@listed
def year_headings():
    rows = [["Unit", "Start", "End", "Cost ($M)"]]
    for year in (2027, 2028, 2029):
        own = [j for j in JOBS if j.start.year == year]
        rows += [[year], *([j.unit, f"{j.start:%d %b}", f"{j.end:%d %b}", j.m] for j in own)]
    return xlsx(rows), NO_MARGIN


@listed
def merged_sites():
    rows = table(
        "Refinery|Unit|Start|Days|Cost ($M)", lambda j: [j.site, j.unit, j.start, j.days, j.m], TWO_SITES
    )
    return xlsx(rows, merged=["A2:A5", "A6:A7"]), but(TWO_SITES, margin=None)


@listed
def tab_for_each_year():
    def tab(year):
        own = [j for j in JOBS if j.start.year == year]
        return table("Unit|Start|End|Cost ($M)", lambda j: [j.unit, j.start, j.end, j.m], own)

    cover = [["Turnaround plan"], ["Issued", date(2026, 11, 2)]]
    return xlsx(Cover=cover, **{str(year): tab(year) for year in (2027, 2028, 2029)}), NO_MARGIN


@listed
def units_on_their_own_tab():
    plan = table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m])
    units = table("Unit|Capacity (kbd)|Margin ($/bbl)", lambda j: [j.unit, j.k / 10, 10])
    log = [["Rev", "Date", "Author", "Change"], ["A", date(2026, 5, 4), "Planning", "First issue"]]
    return xlsx(Schedule=plan, Units=units, Revisions=log), JOBS


@listed
def primavera_layout():
    def band(name, own):
        return [
            name,
            None,
            None,
            f"{own[0].start:%d-%b-%y}",
            f"{own[-1].end:%d-%b-%y}",
            sum(j.cost for j in own),
        ]

    rows = [["Activity ID", "Activity Name", "Original Duration", "Start", "Finish", "Budgeted Total Cost"]]
    rows.append(band("Long range plan", JOBS))
    for site in ("Northgate", "Southbay"):
        own = [j for j in TWO_SITES if j.site == site]
        rows.append(band(f"  {site}", own))
        for j in own:
            rows.append(
                [
                    f"    A{j.days}0",
                    f"{j.unit} TA",
                    f"{j.days}d",
                    f"{j.start:%d-%b-%y}*",
                    f"{j.end:%d-%b-%y}",
                    j.cost,
                ]
            )
    rows.append(["    A990", "Isom TA", "20d", "02-Mar-26 A", "21-Mar-26 A", 0])
    rows.append(["    M100", "Scope freeze", "0d", "02-Nov-26", None, 0])
    return xlsx(rows), but(TWO_SITES, margin=None)


@listed
def steps_under_each_job():
    rows = [["WBS", "Task Name", "Start", "Finish", "Cost ($)"]]
    for number, j in enumerate(JOBS, 1):
        rows += [
            [str(number), f"{j.unit} Turnaround", j.start, j.end, j.cost],
            [f"{number}.1", "Shutdown and decontamination", j.start, j.start + timedelta(2)],
            [f"{number}.2", "Mechanical window", j.start + timedelta(3), j.end - timedelta(3)],
            [f"{number}.3", "Start-up", j.end - timedelta(2), j.end],
        ]
    return xlsx(rows), NO_MARGIN


@listed
def days_under_years():
    rows = [["Turnaround days"], ["Unit", 2027, 2028, 2029, "Total"]]
    rows += [
        [j.unit, *(j.days if j.start.year == year else "-" for year in (2027, 2028, 2029)), j.days]
        for j in JOBS
    ]
    return xlsx([*rows, ["Total", 73, 45, 59, 177]]), but(NO_MONEY, start=lambda j: date(j.start.year, 1, 1))


@listed
def marks_under_quarters():
    quarters = [(year, quarter) for year in (2027, 2028, 2029) for quarter in (1, 2, 3, 4)]
    rows = [[None] * 3 + [year if quarter == 1 else None for year, quarter in quarters]]
    rows.append(["Unit", "Days", "Cost ($M)", *(f"Q{quarter}" for _, quarter in quarters)])
    jobs = but(NO_MARGIN, start=lambda j: date(j.start.year, (j.start.month - 1) // 3 * 3 + 1, 1))
    for j in jobs:
        rows.append(
            [
                j.unit,
                j.days,
                j.m,
                *("X" if (j.start.year, j.start.month // 3 + 1) == each else None for each in quarters),
            ]
        )
    return xlsx(rows), jobs


@listed
def coloured_week_numbers():
    jobs = but(NO_MONEY[:2], days=lambda j: j.days // 7 * 7)
    rows = [["Shutdown calendar 2027"], ["Unit", *(f"W{week}" for week in range(1, 53))]]
    for j in jobs:
        first = j.start.isocalendar()[1]
        rows.append(
            [j.unit, *(BAR if first <= week < first + j.days // 7 else None for week in range(1, 53))]
        )
    return xlsx(rows), jobs


@listed
def coloured_months():
    months = [date(year, month, 1) for year in (2027, 2028, 2029) for month in range(1, 13)]
    rows = [["Unit", "Duration (d)", "Budget ($M)", *(f"{month:%b-%y}" for month in months)]]
    rows += [
        [j.unit, j.days, j.m, *(BAR if month == j.start else None for month in months)] for j in BY_MONTH
    ]
    return xlsx(rows), but(BY_MONTH, margin=None)


@listed
def statuses_and_notes():
    rows = table(
        "Unit|Event|Start|End|Cost ($M)|Status", lambda j: [j.unit, "TA", j.start, j.end, j.m, "Sanctioned"]
    )
    rows.insert(1, ["FCC", "TA", date(2022, 10, 3), date(2022, 11, 9), 60, "Complete"])
    rows.insert(4, ["Isom", "TA", date(2028, 1, 3), date(2028, 1, 19), 6, "CANCELLED"])
    return xlsx(
        [*rows, [], ["Note: dates may change."], ["Source: planning", None, None, "Page 1 of 1"]]
    ), NO_MARGIN


# fmt: off
plain("swedish", "Anläggning|Åtgärd|Start|Slut|Dagar|Kostnad (MSEK)|Status",
      lambda j: [j.unit, "Revisionsstopp", j.start, j.end, j.days, j.m, "Planerad"], NO_MARGIN)
plain("czech", "Provoz|Akce|Zahájení|Ukončení|Počet dní|Náklady (mil. Kč)",
      lambda j: [j.unit, "Zarážka", f"{j.start.day}. {j.start.month}. {j.start.year}",
                 f"{j.end.day}. {j.end.month}. {j.end.year}", j.days, comma(j.m)], NO_MARGIN, text, separator=";")
plain("indonesian", "No|Kilang|Unit|Kegiatan|Tanggal Mulai|Durasi (hari)|Anggaran (juta USD)",
      lambda j: [j.days, j.site, j.unit, "Turn Around", j.start, j.days, j.m], but(TWO_SITES, margin=None))
plain("indian", "Sl. No.|Unit|Nature of Job|From|To|No. of Days|Estimated Cost (Rs. Crore)|Production loss (Rs lakh/day)",
      lambda j: [JOBS.index(j) + 1, j.unit, "M&I shutdown", dotted(j.start), dotted(j.end), j.days, j.cost / 1e7, j.margin / 1e5])
plain("mexican", "Centro de trabajo|Planta|Descripción|Inicio|Término|Duración|Monto (MMUSD)",
      lambda j: [j.site, j.unit, "Mantenimiento mayor",
                 f"{j.start.day} de {['enero', 'febrero', 'marzo', 'abril', 'mayo', '-', '-', '-', 'septiembre', 'octubre'][j.start.month - 1]} de {j.start.year}",
                 j.end, f"{j.days} días", j.m], but(TWO_SITES, margin=None))
plain("german_weeks", "Betrieb|Stillstandsart|Termin|Dauer [Wochen]|Budget [Mio. EUR]|DB-Verlust [T€/d]",
      lambda j: [j.unit, "Großstillstand", f"KW {j.start.isocalendar()[1]}/{j.start.year}", j.days // 7, j.m, j.k],
      but(days=lambda j: j.days // 7 * 7))
plain("taiwan", "電廠|機組|大修起日|大修迄日|天數",
      lambda j: [j.site, j.unit, f"{j.start.year - 1911}/{j.start:%m/%d}", f"{j.end.year - 1911}/{j.end:%m/%d}", j.days],
      but(TWO_SITES, cost=None, margin=None), text, encoding="big5")
plain("down_and_up", "Facility|Equipment|Down|Up|Days Down|Maint $|Downtime Cost/Day",
      lambda j: [j.site, j.unit, american(j.start), american(j.end), j.days, f"{j.cost:,}", f"${j.margin:,}"], TWO_SITES, text)
plain("shutdown_and_startup", "Asset Name|Shutdown|Startup|Spend (£k)|Lost production value (£k)|Owner",
      lambda j: [j.unit, j.start, j.end, j.cost / 1e3, j.k * j.days, "Operations"])
plain("windows", "Tag|Unit description|Window opens|Window closes|Target start|Planned days|Estimate (MUSD)|Value of a day (kUSD)",
      lambda j: [f"U-{j.days}0", j.unit, j.start - timedelta(60), j.start + timedelta(150), j.start, j.days, j.m, j.k])
plain("line_breaks", "Process\nUnit|TA\nStart|TA\nEnd|Duration\n(cal. days)|Direct cost\n(US$ m)|Lost margin\n(US$ k / day)|Peak\ncontractors",
      lambda j: [j.unit, j.start, j.end, j.days, j.m, j.k, 400])
plain("event_names_only", "Event|Start|End|Budget $M",
      lambda j: [f"{j.start.year} {j.unit} Major Turnaround", j.start, j.end, j.m], NO_MARGIN)
plain("names_after_the_work", "Activity|Begin|Finish",
      lambda j: [f"Overhaul of {j.unit}", j.start, j.end], NO_MONEY)
plain("site_and_task", "Site|Task|Start|Finish",
      lambda j: [j.site, f"{j.site} {j.unit} shutdown", j.start, j.end], but(TWO_SITES, cost=None, margin=None))
plain("working_days", "Unit|Start|Duration (working days)|Cost (k€)",
      lambda j: [j.unit, j.start, workdays(j), j.cost / 1e3], NO_MARGIN)
plain("shift_hours", "Activity ID|Activity Name|Planned Duration (h)|Planned Start|Planned Finish|Total Float|Activity % Complete",
      lambda j: [f"A{j.days}", f"{j.unit} - Turnaround execution", j.days * 10, at(j.start, 7), at(j.end, 17), 0, "0%"], NO_MONEY)
plain("cost_parts", "Unit|Start|Days|Labour ($k)|Materials ($k)|Contingency ($k)|Total ($k)|Man-hours|Cost per day ($k)",
      lambda j: [j.unit, j.start, j.days, j.cost / 2e3, j.cost / 2.5e3, j.cost / 1e4, j.cost / 1e3, j.days * 5000,
                 round(j.cost / j.days / 1e3)], NO_MARGIN)
plain("half_rate", "Train|Work|Start|End|Train capacity (mtpa)|% rate cut|Margin ($/t)",
      lambda j: [j.unit, "GT inspection", j.start, j.end, j.margin * 365.25 / 250e6, 50, 250], but(cost=None))
plain("pipeline_notices", "Notice ID|Location Name|Work Description|Start Gas Day|End Gas Day|Design Capacity (Dth/d)|Capacity Reduction (Dth/d)",
      lambda j: [9000 + j.days, j.unit, "Compressor overhaul", f"{j.start:%m/%d/%Y}", f"{j.end:%m/%d/%Y}", "1,200,000", "300,000"],
      NO_MONEY, text)
plain("iso_with_seconds", "unitName|outageType|eventStart|eventStop|normalCapacity|availableCapacity|unitOfMeasure|eventStatus",
      lambda j: [j.unit, "Planned", f"{j.start}T23:00:00.000+01:00", f"{j.back}T23:00:00.000+01:00", 800, 400, "MW", "Active"],
      NO_MONEY, text)
plain("seasons", "Unit|When|Approx. duration|Approx. cost",
      lambda j: [j.unit, f"{'Spring' if j.start.month == 3 else 'Fall'} {j.start.year}", f"~{j.days // 7} weeks", f"~${j.m:g} million"],
      but(NO_MARGIN, start=lambda j: date(j.start.year, 3 if j.start.month < 7 else 9, 1), days=lambda j: j.days // 7 * 7))
plain("ordinals", "Plant|Starts|Ends|Cost (AUD)",
      lambda j: [j.unit, f"{j.start:%A} {j.start.day}th {j.start:%B %Y}", f"{j.end:%a}, {j.end.day} {j.end:%b %Y}", f"{j.cost:,}"], NO_MARGIN)
plain("due_dates_only", "Equipment|Inspection|Last inspection|Next due|Outage days|Cost (USD)",
      lambda j: [j.unit, "Internal", date(2024, 5, 1), date(2028, 5, 1), j.days, j.cost], but(NO_MARGIN, start=None))
plain("business_units", "Business Unit|Site|Unit|Unit Type|Event|Start|End|Cost ($M)|Cost class|Risk|Lead time (weeks)",
      lambda j: ["Refining", j.site, j.unit, "Conversion", "TA", j.start, j.end, j.m, "Class 3", "High", 40], but(TWO_SITES, margin=None))
plain("planner_board", "Task Name|Bucket Name|Progress|Priority|Assigned To|Created Date|Start Date|Due Date|Late",
      lambda j: [f"{j.unit} turnaround", "To do", "Not started", "Medium", "Planning", date(2026, 5, 4), j.start, j.end, "false"], NO_MONEY)
plain("yearly_margin", "Unit|Start|Days|TA budget (EUR m)|Annual margin (EUR m)",
      lambda j: [j.unit, j.start, j.days, j.m, j.margin * 365.25 / 1e6])
plain("day_month_year", "Unit|Day|Month|Year|Days",
      lambda j: [j.unit, j.start.day, j.start.month, j.start.year, j.days], NO_MONEY)
# fmt: on


@listed
def sap_text_report():
    rows = [["02.11.2026", "Dynamic List Display", "1"], ["-" * 60]]
    rows += [
        ["", "Auftrag", "Kurztext", "Eckstarttermin", "Eckendtermin", "GesKosten Plan", "Währg"],
        ["-" * 60],
    ]
    rows += [
        [
            "",
            4000 + j.days,
            f"Stillstand {j.unit}",
            dotted(j.start),
            dotted(j.end),
            f"{j.cost:,}".replace(",", ".") + ",00",
            "EUR",
        ]
        for j in JOBS
    ]
    return text([*rows, ["", "*", "", "", "", "195.650.000,00", "EUR"]], "\t"), NO_MARGIN


@listed
def grouped_rows():
    rows, levels = [["Name", "Start", "Finish", "Cost ($M)"]], [0]
    for site in ("Northgate", "Southbay"):
        own = [j for j in TWO_SITES if j.site == site]
        rows.append([site, own[0].start, own[-1].end, sum(j.m for j in own)])
        rows += [[j.unit, j.start, j.end, j.m] for j in own]
        levels += [0] + [1] * len(own)
    return xlsx(rows, levels=levels), but(TWO_SITES, margin=None)


@listed
def summaries_without_levels():
    rows = [
        ["Task Name", "Start", "Finish", "Duration"],
        ["TA programme", JOBS[0].start, JOBS[-1].end, "838 days"],
    ]
    for year in (2027, 2028, 2029):
        own = [j for j in JOBS if j.start.year == year]
        rows.append(
            [f"{year} turnarounds", own[0].start, own[-1].end, f"{(own[-1].back - own[0].start).days} days"]
        )
        rows += [[f"{j.unit} TA", j.start, j.end, f"{j.days} days"] for j in own]
    return xlsx(rows), NO_MONEY


@listed
def a_table_for_each_site():
    rows = []
    for site in ("Northgate", "Southbay"):
        own = [j for j in TWO_SITES if j.site == site]
        rows += [
            [site],
            *table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m], own),
            [],
        ]
    return xlsx(rows), but(TWO_SITES, margin=None)


@listed
def site_tabs_and_a_summary():
    def tab(site):
        own = [j for j in TWO_SITES if j.site == site]
        return [
            [f"{site} plan"],
            *table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m], own),
        ]

    summary = [["Site", 2027, 2028, 2029], ["Northgate", 110.7, 27.2, 0], ["Southbay", 0, 0, 57.75]]
    return xlsx(Summary=summary, Northgate=tab("Northgate"), Southbay=tab("Southbay")), but(
        TWO_SITES, margin=None
    )


@listed
def dates_and_a_chart_on_two_tabs():
    plan = table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m])
    months = [date(year, month, 1) for year in (2027, 2028, 2029) for month in range(1, 13)]
    chart = [
        ["Unit", *months],
        *([j.unit, *(BAR if m == j.start else None for m in months)] for j in BY_MONTH),
    ]
    return xlsx(Gantt=chart, Data=plan), NO_MARGIN


@listed
def cost_under_years():
    rows = [["Unit", "Start", "Days", "2027 ($M)", "2028 ($M)", "2029 ($M)"]]
    rows += [
        [j.unit, j.start, j.days, *(j.m if j.start.year == y else None for y in (2027, 2028, 2029))]
        for j in JOBS
    ]
    return xlsx(rows), NO_MARGIN


@listed
def ranges_under_years():
    rows = [["Site", "Unit", "2027", "2028", "2029"]]
    for j in TWO_SITES:
        cell = f"TA {j.start.day} {j.start:%b} - {j.end.day} {j.end:%b}"
        rows.append([j.site, j.unit, *(cell if j.start.year == year else "" for year in (2027, 2028, 2029))])
    return xlsx(rows), but(TWO_SITES, cost=None, margin=None)


@listed
def start_and_days_under_years():
    rows = [["Unit", 2027, None, 2028, None, 2029, None], [None, *["Start", "Days"] * 3]]
    rows += [[j.unit, *[None, None] * (j.start.year - 2027), j.start, j.days] for j in JOBS]
    return xlsx(rows, merged=["A1:A2", "B1:C1", "D1:E1", "F1:G1"]), NO_MONEY


@listed
def first_and_second_stop():
    rows = [["Unit", "TA1 start", "TA1 days", "TA2 start", "TA2 days"]]
    rows += [[j.unit, j.start, j.days, j.start + timedelta(1456), 9] for j in JOBS[:3]]
    later = but(NO_MONEY[:3], start=lambda j: j.start + timedelta(1456), days=9)
    return xlsx(rows), [job for pair in zip(NO_MONEY[:3], later, strict=True) for job in pair]


@listed
def a_key_beside_the_table():
    rows = table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m])
    for row, beside in zip(rows, [["Assumptions"], ["Inflation", 0.03], ["FX", 1.1]], strict=False):
        row += [None, *beside]
    return xlsx([[], *([None, *row] for row in rows)]), NO_MARGIN


@listed
def one_job():
    return text(
        table("Unit|Start|End|Cost", lambda j: [j.unit, j.start, j.end, j.cost], JOBS[:1])
    ), NO_MARGIN[:1]


# fmt: off
plain("finnish", "Yksikkö|Työ|Alkaa|Päättyy|Kesto (vrk)|Kustannus (M€)",
      lambda j: [j.unit, "Suurseisokki", j.start, j.end, j.days, j.m], NO_MARGIN)
plain("romanian", "Instalație|Lucrare|Data început|Data sfârșit|Buget (mii EUR)",
      lambda j: [j.unit, "Revizie generală", j.start, j.end, j.cost / 1e3], NO_MARGIN)
plain("greek", "Μονάδα|Εργασία|Έναρξη|Λήξη|Ημέρες|Κόστος (€)",
      lambda j: [j.unit, "Γενική συντήρηση", j.start, j.end, j.days, j.cost], NO_MARGIN)
plain("french_project", "N°|Nom de la tâche|Durée|Début|Fin|Coût",
      lambda j: [j.days, f"Arrêt {j.unit}", f"{j.days} jours", f"Lun {j.start:%d/%m/%y}", f"Mar {j.end:%d/%m/%y}",
                 f"{j.cost:,} €".replace(",", "\u202f")], NO_MARGIN)
plain("korean_sites", "사업장|설비명|작업명|착수일|완료일|투자비(백만원)|투입인원(명)|상태",
      lambda j: [j.site, j.unit, "정기보수", j.start, j.end, j.m, 300, "계획"], but(TWO_SITES, margin=None))
plain("pull_and_feed", "Refinery|Area|Unit #|Unit Name|TAR Type|Pull Feed|Feed In|Days (Feed to Feed)|Expense $MM|Capital $MM|Total $MM|LPO $MM",
      lambda j: [j.site, "North", 100 + j.days, j.unit, "Major", j.start, j.end, j.days, j.m - 1, 1, j.m, j.margin * j.days / 1e6], TWO_SITES)
plain("lng", "Asset|Train|Shutdown Type|SD Start|SD Finish|SD Duration|Budget (A$M)|Production Impact (A$M per day)|Peak POB",
      lambda j: [j.site, j.unit, "Major", f"{j.start:%d %b %y}", f"{j.end:%d %b %y}", j.days, j.m, j.margin / 1e6, 800], TWO_SITES)
plain("power_station", "Station|Unit|Outage Type|Outage Start|Return to Service|Duration (wks)|MW Loss|Outage Cost £m",
      lambda j: [j.site, j.unit, "Statutory", j.start, j.end, round(j.days / 7, 1), 660, j.m], but(TWO_SITES, margin=None))
plain("upper_case", "PLANT|UNIT|SCOPE|START DATE|END DATE|DURATION DAYS|COST USD K|MARGIN LOSS USD K PER DAY",
      lambda j: [j.site, j.unit, "TURNAROUND", f"{j.start:%d%b%Y}".upper(), f"{j.end:%d%b%Y}".upper(), j.days, j.cost / 1e3, j.k], TWO_SITES, text)
plain("sharepoint", "Title|Plant Unit|Planned Start|Planned End|Approved Budget|Approval Status|Modified|Modified By|Item Type|Path",
      lambda j: ["Major turnaround", j.unit, j.start, j.end, j.cost, "Approved", date(2026, 9, 1), "Planning", "Item", "sites/ta/Lists"], NO_MARGIN)
plain("week_commencing", "Unit|W/C|Weeks|Est £|Lost GM £/wk",
      lambda j: [j.unit, j.start, j.days // 7, j.cost, j.margin * 7], but(days=lambda j: j.days // 7 * 7))
plain("fiscal_years", "FY|Asset|Major maintenance event|Timing|Outage length (days)|Cost (real $m)",
      lambda j: [f"FY{j.start:%y}", j.unit, "Overhaul", f"{j.start:%b %Y}", j.days, j.m], but(BY_MONTH, margin=None))
plain("quarter_first", "Unit|Quarter|Days|Capex (US$M)",
      lambda j: [j.unit, f"{j.start.month // 3 + 1}Q{j.start:%y}", j.days, j.m],
      but(NO_MARGIN, start=lambda j: date(j.start.year, (j.start.month - 1) // 3 * 3 + 1, 1)))
plain("capacity_offline", "Company|Refinery|Country|Unit|Capacity offline (b/d)|Start|End|Planned/Unplanned",
      lambda j: ["Acme", j.site, "US", j.unit, 55000, j.start, j.end, "Planned"], but(TWO_SITES, cost=None, margin=None))
plain("p6_columns", "Activity ID|Activity Name|Calendar|Activity Type|At Completion Duration|Remaining Duration|Early Start|Early Finish|Late Start|Late Finish|At Completion Total Cost",
      lambda j: [f"TA-{j.days}", f"{j.unit} Shutdown", "7 Day", "Task Dependent", j.days, j.days, f"{j.start:%d-%b-%y}", f"{j.end:%d-%b-%y}",
                 f"{j.start + timedelta(9):%d-%b-%y}", f"{j.end + timedelta(9):%d-%b-%y}", f"${j.cost:,.2f}"], NO_MARGIN, text)
plain("sap_wbs", "Project Definition|WBS Element|Name|Basic Start|Basic Finish|Budget|Actual|Commitment|Crcy",
      lambda j: ["TA-27", f"TA-27.{j.days}", f"{j.unit} turnaround", f"{j.start:%Y%m%d}", f"{j.end:%Y%m%d}", j.cost, 0, 0, "EUR"], NO_MARGIN, text)
plain("deferment", "Platform|Activity|Start Date|Duration (d)|Deferment (kboe)|Margin ($/boe)|Opex ($m)",
      lambda j: [j.unit, "Annual shutdown", j.start, j.days, j.margin * j.days / 40e3, 40, j.m])
plain("back_in_service", "Unit|Out of service|Back in service|Days out|Cost",
      lambda j: [j.unit, j.start, j.back, j.days, f"USD {j.m:g}m"], NO_MARGIN)
plain("margin_at_risk", "Site|Process unit|Event type|Target date|Planned duration|Estimate class|Estimate ($k)|Daily margin at risk ($k)|Regulatory deadline|Phase",
      lambda j: [j.site, j.unit, "TA", j.start, j.days, 4, j.cost / 1e3, j.k, j.start + timedelta(200), "Concept"], TWO_SITES)
plain("swiss", "Anlagenteil|Revision von|Revision bis|Kosten CHF|Ertragsausfall CHF pro Tag",
      lambda j: [j.unit, f"{j.start:%d.%m.%y}", f"{j.end:%d.%m.%y}", f"{j.cost:,}".replace(",", "'"), f"{j.margin:,}".replace(",", "'")], write=text, separator=";")
plain("ethylene", "Complex|Plant|Product|Capacity (tpa)|Contribution (€/t)|TA start|TA days|TA cost (€m)|Prev. TA|TA interval",
      lambda j: [j.site, j.unit, "Ethylene", j.margin * 365.25 / 300, 300, j.start, j.days, j.m, j.start.year - 5, "6 years"], TWO_SITES)
plain("start_then_slash", "Job|Unit|Start / End|Cost k$",
      lambda j: ["Overhaul", j.unit, f"{j.start} / {j.end}", j.cost / 1e3], NO_MARGIN)
plain("gas_messages", "UMM ID|Version|Event status|Asset name|Asset EIC|Direction|From|To|Unavailable capacity|Technical capacity|Unit|Remarks",
      lambda j: [f"U{j.days}", 1, "Active", j.unit, f"21Z00{j.days}", "Entry", f"{slashed(j.start)} 06:00", f"{slashed(j.back)} 06:00",
                 "120,000,000", "480,000,000", "kWh/d", "Maintenance"], NO_MONEY, text)
plain("name_is_the_unit", "Name|Start|Days|Crew|Cost ($)|Revenue per day ($)",
      lambda j: [j.unit, j.start, j.days, 40, j.cost, j.margin])
# fmt: on


@listed
def months_by_their_initials():
    rows = [
        ["Turnaround outlook"],
        [
            None,
            None,
            *(year if month == 1 else None for year in (2027, 2028, 2029) for month in range(1, 13)),
        ],
    ]
    rows.append(["Unit", "Cost ($M)", *"JFMAMJJASOND" * 3])
    for j in BY_MONTH:
        rows.append([j.unit, j.m, *[None] * ((j.start.year - 2027) * 12 + j.start.month - 1), j.days % 28])
    return xlsx(rows), but(BY_MONTH, margin=None, days=lambda j: j.days % 28)


@listed
def coloured_days():
    days = [date(2027, 3, 1) + timedelta(day) for day in range(61)]
    rows = [
        ["Unit", *days],
        ["CDU-1", *(BAR if JOBS[0].start <= day <= JOBS[0].end else None for day in days)],
    ]
    rows.append(["FCC", *(BAR if day.month == 4 and day.day > 20 else None for day in days)])
    return xlsx(rows), [NO_MONEY[0], *but(NO_MONEY[1:2], start=date(2027, 4, 21), days=10)]


@listed
def units_as_headings():
    rows = [["Event", "Start", "Days", "Cost ($M)"]]
    for j in JOBS:
        rows += [[j.unit], ["Major turnaround", j.start, j.days, j.m]]
    return xlsx(rows), NO_MARGIN


@listed
def pivot_table():
    rows = [["Site", "Unit", "Start", "Sum of Days", "Sum of Cost ($M)"]]
    for site in ("Northgate", "Southbay"):
        own = [j for j in TWO_SITES if j.site == site]
        rows += [[site if j is own[0] else None, j.unit, j.start, j.days, j.m] for j in own]
        rows.append([f"{site} Total", None, None, sum(j.days for j in own), sum(j.m for j in own)])
    return xlsx([*rows, ["Grand Total", None, None, 177, 195.65]]), but(TWO_SITES, margin=None)


@listed
def history_on_its_own_tab():
    plan = table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m])
    past = table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start - timedelta(1820), j.days, j.m])
    return xlsx(Plan=plan, History=past), NO_MARGIN


@listed
def days_and_months_under_years():
    rows = [["Unit", "Cost/event ($M)", "FY2027", "FY2028", "FY2029"]]
    rows += [
        [
            j.unit,
            j.m,
            *(f"{j.days} days\n{j.start:%B}" if j.start.year == y else None for y in (2027, 2028, 2029)),
        ]
        for j in JOBS
    ]
    return xlsx(rows), but(BY_MONTH, margin=None)


# fmt: off
plain("long_names", "Site name|Process unit / system|Description of shutdown|Planned start date (oil out)|Planned end date (oil in)|Planned duration, days|Total TA cost, $ million|Lost profit opportunity, $ thousand per day|Peak no. of contractors on site",
      lambda j: [j.site, j.unit, "Full TA incl. catalyst", j.start, j.end, j.days, j.m, j.k, 700], TWO_SITES)
plain("short_names", "Loc|Unit|Evt|Strt|Dur|$MM|LPO/d $k|HC",
      lambda j: ["Northgate", j.unit, "TA", j.start, j.days, j.m, j.k, 500], but(site="Northgate"))
plain("iw38", "Order|Revision|Description|Functional Location|Description of functional location|Basic start date|Basic finish date|Work|Un.|Total planned costs|Total actual costs|User Status|System Status",
      lambda j: [40100 + j.days, f"TA{j.start:%y}", "Turnaround main order", f"NG-10-{j.days}", j.unit, j.start, j.end, 52000, "H", j.cost, 0, "PLAN", "REL NMAT PRC"], NO_MARGIN)
plain("mexican_csv", "Instalación|Actividad|Fecha de paro|Fecha de arranque|Costo (USD)|Margen perdido (USD/día)|Personal|Estatus",
      lambda j: [j.unit, "Reparación mayor", slashed(j.start), slashed(j.end), j.cost, j.margin, 300, "Programado"], write=text, encoding="cp1252")
plain("norwegian_field", "Felt|Innretning|Type stans|Fra|Til|Antall dager|Produksjonstap (Sm3 o.e./d)|Budsjett (mill. kr)",
      lambda j: [j.site, j.unit, "RS", dotted(j.start), dotted(j.end), j.days, 9000, j.m], but(TWO_SITES, margin=None))
plain("dutch_stops", "Fabriek|Soort stop|Begin|Doorlooptijd (dagen)|Budget (mln €)|Gederfde marge (k€/dag)|Keuringstermijn",
      lambda j: [j.unit, "Grote stop", j.start, j.days, j.m, j.k, j.start + timedelta(150)])
plain("total_loss", "Unit|Outage start|Outage end|Direct cost ($)|Lost margin for the outage ($)|Total cost ($)",
      lambda j: [j.unit, j.start, j.end, j.cost, j.margin * j.days, j.cost + j.margin * j.days])
plain("both_losses", "Unit|Start|Days|Cost ($M)|LPO ($k/d)|LPO ($M)|Total exposure ($M)",
      lambda j: [j.unit, j.start, j.days, j.m, j.k, j.margin * j.days / 1e6, j.m + j.margin * j.days / 1e6])
plain("rate_during", "Unit|Start|End|Normal rate (kbpd)|Rate during TA (kbpd)|Margin (USD/bbl)|Cost (USD MM)",
      lambda j: [j.unit, j.start, j.end, j.k / 10, 0, 10, j.m])
plain("project_durations", "Task Name|Duration|Start|Finish|% Complete|Deadline|Fixed Cost",
      lambda j: [f"{j.unit} major overhaul", f"{j.days} days", at(j.start, 8), at(j.end, 17), 0, "NA", j.cost], NO_MARGIN)
plain("mixed_cells", "Unit|Start|Duration|Cost ($M)|Status",
      lambda j: [f" {j.unit} ", j.start if j.days % 2 else f"{j.start:%d %b %Y} (tbc)", f"{j.days} d" if j.days > 30 else j.days,
                 f"{j.m:g}*" if j.days < 20 else j.m, "In FEL-2"], NO_MARGIN)
plain("plant_is_the_site", "Plant|Plant section|Work package|From date|To date|Budget k€",
      lambda j: [j.site, j.unit, "Inspection", j.start, j.end, j.cost / 1e3], but(TWO_SITES, margin=None))
plain("compressors", "Compressor station|Machine|Service|Start|Downtime (hrs)|Service cost ($)|Lost revenue ($/hr)",
      lambda j: [j.site, j.unit, "Hot section", j.start, j.days * 24, j.cost, j.margin / 24], TWO_SITES)
plain("start_month_end_month", "Unit|TA year|Start|Finish|Cost ($M)",
      lambda j: [j.unit, j.start.year, f"{j.start.day}-{j.start:%b}", f"{j.end.day}-{j.end:%b}", j.m], NO_MARGIN)
plain("month_first_names", "Unit|Start|Finish|Cost ($M)",
      lambda j: [j.unit, f"{j.start:%b}. {j.start.day}, {j.start.year}", f"{j.end:%b}. {j.end.day}, {j.end.year}", j.m], NO_MARGIN)
plain("next_due_and_planned", "Unit|Run length (months)|Last start-up|Next TA due|Next TA planned|Length (days)|Cost ($MM)",
      lambda j: [j.unit, 60, j.start - timedelta(1700), j.start + timedelta(120), j.start, j.days, j.m], NO_MARGIN)
plain("chinese_csv", "企业|装置|停工日期|开工日期|检修天数|预算（万元）",
      lambda j: [j.site, j.unit, f"{j.start:%Y/%m/%d}", f"{j.end:%Y/%m/%d}", j.days, j.cost / 1e4], but(TWO_SITES, margin=None), text, encoding="gb18030")
plain("numbered_events", "TA No.|TA Name|Site|Start|Finish|Peak FTE|Man-hours|Budget (kUSD)|Daily Loss (kUSD)",
      lambda j: [f"TA-{j.days}", f"{j.unit} TA {j.start:%Y}", j.site, j.start, j.end, 300, 90000, j.cost / 1e3, j.k], TWO_SITES)
plain("portuguese", "Refinaria|Unidade|Tipo de Parada|Data Início|Duração (dias)|Orçamento (M€)|Perda de Margem (k€/dia)|Efetivo",
      lambda j: [j.site, j.unit, "Geral", slashed(j.start), j.days, comma(j.m), j.k, 200], TWO_SITES, text, separator=";")
plain("tsv_with_days_worked", "Unit|Start|Finish|Work days|Calendar days|Cost",
      lambda j: [j.unit, j.start, j.end, workdays(j), j.days, j.cost], NO_MARGIN, text, separator="\t")
# fmt: on


@listed
def months_under_years():
    rows = [["Five-year plan"], [], ["Unit", "Duration (days)", "Cost ($M)", 2027, 2028, 2029, "Comments"]]
    rows += [
        [j.unit, j.days, j.m, *(f"{j.start:%b}" if j.start.year == y else None for y in (2027, 2028, 2029))]
        for j in JOBS
    ]
    return xlsx(rows), but(BY_MONTH, margin=None)


@listed
def letters_under_years():
    rows = [["Unit", "TA days", "Cost ($M)", 2027, 2028, 2029]]
    rows += [
        [j.unit, j.days, j.m, *("T" if j.start.year == y else None for y in (2027, 2028, 2029))] for j in JOBS
    ]
    return xlsx([*rows, [], ["T = turnaround", None, "C = catalyst change"]]), but(
        NO_MARGIN, start=lambda j: date(j.start.year, 1, 1)
    )


@listed
def money_under_years():
    rows = [["Turnaround spend ($M)"], ["Unit", "Days", 2027, 2028, 2029]]
    rows += [[j.unit, j.days, *(j.m if j.start.year == y else 0 for y in (2027, 2028, 2029))] for j in JOBS]
    return xlsx(rows), but(NO_MARGIN, start=lambda j: date(j.start.year, 1, 1))


@listed
def project_outline():
    rows = [["ID", "Name", "Outline Level", "Duration", "Start", "Finish", "Cost"]]
    rows.append(
        [1, "Northgate TA programme", 1, "600 days", JOBS[0].start, JOBS[-1].end, sum(j.cost for j in JOBS)]
    )
    for year in (2027, 2028, 2029):
        own = [j for j in JOBS if j.start.year == year]
        rows.append(
            [len(rows), str(year), 2, "150 days", own[0].start, own[-1].end, sum(j.cost for j in own)]
        )
        rows += [
            [len(rows) + at, f"{j.unit} turnaround", 3, f"{workdays(j)} days", j.start, j.end, j.cost]
            for at, j in enumerate(own)
        ]
    return xlsx(rows), NO_MARGIN


@listed
def site_tabs_that_differ():
    north = table("Unit|Start|Finish|Cost ($M)", lambda j: [j.unit, j.start, j.end, j.m], TWO_SITES[:4])
    south = table(
        "Plant|Start date|Weeks|Days|Budget ($k)",
        lambda j: [j.unit, j.start, round(j.days / 7), j.days, j.cost / 1e3],
        TWO_SITES[4:],
    )
    return xlsx(
        **{
            "Northgate": north,
            "Southbay": [["Southbay turnarounds"], [], *south],
            "Notes": [["Draft"], ["For review"]],
        }
    ), but(TWO_SITES, margin=None)


@listed
def header_below_a_summary_block():
    top = [
        ["Turnaround plan"],
        ["Events", 6],
        ["Total cost ($M)", 195.65],
        ["Total days", 177],
        ["Updated", date(2026, 10, 1)],
        [],
    ]
    return xlsx(
        [*top, *table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m])]
    ), NO_MARGIN


@listed
def budget_below_the_list():
    below = [[], [], ["Year", "Budget ($M)"], [2027, 120], [2028, 60], [2029, 70]]
    return xlsx(
        [*table("Unit|Start|Days|Cost ($M)", lambda j: [j.unit, j.start, j.days, j.m]), *below]
    ), NO_MARGIN


@listed
def weeks_under_months():
    mondays = [date(2027, 1, 4) + timedelta(weeks=week) for week in range(52)]
    jobs = but(NO_MONEY[:2], days=lambda j: j.days // 7 * 7)
    rows = [
        ["Outage plan 2027"],
        [None, *(f"{day:%b}" if day.day <= 7 else None for day in mondays)],
        ["Unit", *range(1, 53)],
    ]
    rows += [[j.unit, *("x" if j.start <= day <= j.end else None for day in mondays)] for j in jobs]
    return xlsx(rows), jobs


@listed
def finished_rows_without_a_status_word():
    rows = table("Unit|Start|End|Cost ($M)|Done?", lambda j: [j.unit, j.start, j.end, j.m, "No"])
    return xlsx([*rows, ["Isom", date(2026, 2, 2), date(2026, 2, 20), 4, "Yes"]]), NO_MARGIN


@listed
def german_with_a_title_and_sums():
    rows = [["Stillstandsplanung 2027–2029"], ["Stand: 02.11.2026"], []]
    rows += table("Lfd. Nr.|Standort|Anlage|Anlass|Abstellung|Anfahren|Dauer in Tagen|Kosten in T€|Ausfall in T€ je Tag|Status",
                  lambda j: [j.days, j.site, j.unit, "TÜV", j.start, j.end, j.days, j.cost / 1e3, j.k, "in Vorbereitung"], TWO_SITES)  # fmt: skip
    return xlsx([*rows, [None, "Summe", None, None, None, None, 177, 195650]]), TWO_SITES


# fmt: off
plain("register", "Event ID|Refinery|Unit|Event type|Year|Planned start|Planned end|Duration (days)|Budget (USD M)|Margin impact (USD M)|Peak headcount|Sponsor|Status",
      lambda j: [f"E{j.days}", j.site, j.unit, "Major TA", j.start.year, j.start, j.end, j.days, j.m, j.margin * j.days / 1e6, 600, "Ops", "Scoping"], TWO_SITES)
plain("canadian", "Facility|Plant/Unit|Outage Description|Start Date (yyyy-mm-dd)|End Date (yyyy-mm-dd)|Est. Cost (C$000s)|Daily Opportunity Cost (C$000s)",
      lambda j: [j.site, j.unit, "Planned turnaround", str(j.start), str(j.end), j.cost / 1e3, j.k], TWO_SITES)
plain("gulf", "S/N|Department|Plant No.|Plant Name|T&I Start|T&I Finish|T&I Duration (Days)|T&I Cost (SAR MM)|Remarks",
      lambda j: [JOBS.index(j) + 1 if j in JOBS else j.days, "Refining", f"J{j.days}", j.unit, j.start, j.end, j.days, j.m, "As per plan"], NO_MARGIN)
plain("uk_hours", "Unit|Off|On|Days|Cost £k|Lost margin £k/day",
      lambda j: [j.unit, f"{slashed(j.start)} 06:00", f"{slashed(j.back)} 06:00", j.days, j.cost / 1e3, j.k], write=text)
plain("belgian", "Site|Unité|Arrêt|Début prévu|Fin prévue|Budget (k€)|Manque à gagner (k€/jour)|Effectif max|Échéance réglementaire",
      lambda j: [j.site, j.unit, "Arrêt décennal", j.start, j.end, j.cost / 1e3, j.k, 500, j.start + timedelta(100)], TWO_SITES)
plain("austrian", "Anlage|Art des Stillstands|Starttermin|Stillstandstage|Instandhaltungskosten (EUR)|Entgangener Deckungsbeitrag (EUR/Tag)|Fremdpersonal",
      lambda j: [j.unit, "Generalstillstand", j.start, j.days, j.cost, j.margin, 350])
plain("japanese_sites", "製油所|装置|定修開始|定修終了|日数|費用(億円)|機会損失(百万円/日)",
      lambda j: [j.site, j.unit, j.start, j.end, j.days, j.cost / 1e8, j.margin / 1e6], TWO_SITES)
plain("kazakh", "№ п/п|Завод|Наименование установки|Начало ремонта|Окончание ремонта|Кол-во суток|Затраты, тыс. USD",
      lambda j: [j.days, j.site, j.unit, j.start, j.end, j.days, j.cost / 1e3], but(TWO_SITES, margin=None))
plain("p6_bl", "Activity ID|Activity Name|Activity Status|Original Duration|BL Project Start|BL Project Finish|Start|Finish|Budgeted Labor Units|Budgeted Total Cost",
      lambda j: [f"A{j.days}", f"{j.unit} T/A", "Not Started", f"{workdays(j)}d", f"{j.start - timedelta(7):%d-%b-%y}", f"{j.end - timedelta(7):%d-%b-%y}",
                 f"{j.start:%d-%b-%y} 08:00", f"{j.end:%d-%b-%y} 17:00", "52,000h", f"${j.cost:,}"], NO_MARGIN)
plain("smartsheet", "Primary|Start|Finish|Duration|Assigned To|Health|Budget",
      lambda j: [f"{j.unit} outage", american(j.start), american(j.end), f"{workdays(j)}d", "Planning", "Green", f"${j.cost:,}"], NO_MARGIN)
plain("gas_plant", "Gas Plant|Train|Activity|Start|End|Inlet capacity (MMscf/d)|Capacity during outage (MMscf/d)|Netback ($/Mscf)",
      lambda j: [j.site, j.unit, "Mol sieve change", j.start, j.end, j.k / 2, 0, 2], but(TWO_SITES, cost=None))
plain("percent_down", "Unit|Type|Start|Days|Rate reduction|Unit margin ($k/day)|Cost ($M)",
      lambda j: [j.unit, "Slowdown", j.start, j.days, "40%", j.k, j.m])
plain("entsoe", "StartTS|EndTS|TimeZone|MRID|Type|Status|AreaName|PowerResourceName|UnitName|InstalledCapacity|AvailableCapacity|Version|UpdateTime",
      lambda j: [f"{j.start} 00:00:00.000", f"{j.back} 00:00:00.000", "CET", f"m{j.days}", "Planned", "Active", "NL BZN", j.unit, j.unit, 400, 0, 1, "2026-05-01 10:00:00"],
      NO_MONEY, text, separator="\t")
plain("frequency_in_words", "Unit|Frequency|Last done|Next shutdown|Shutdown days|Approx cost ($M)",
      lambda j: [j.unit, "5 yearly", j.start.year - 5, j.start, j.days, j.m], NO_MARGIN)
plain("finish_and_length", "Unit|Must be back by|Planned finish|Days|Cost ($M)",
      lambda j: [j.unit, j.end + timedelta(90), j.end, j.days, j.m], NO_MARGIN)
plain("negative_money", "Unit|Start|End|Maintenance cost (EUR)|EBITDA impact (EUR/day)",
      lambda j: [j.unit, j.start, j.end, j.cost, -j.margin])
plain("trades", "Unit|Start|Days|Pipefitters|Welders|Scaffolders|Total craft|Cost ($M)",
      lambda j: [j.unit, j.start, j.days, 200, 80, 60, 340, j.m], NO_MARGIN)
plain("location_and_asset", "Region|Location|Asset|Shutdown name|Start|End|Total cost (USD)",
      lambda j: ["Americas", j.site, j.unit, "Spring outage", j.start, j.end, j.cost], but(TWO_SITES, margin=None))
plain("lower_case_csv", "unit|start|duration_days|cost_musd|margin_kusd_day|workers",
      lambda j: [j.unit, j.start, j.days, j.m, j.k, 120], write=text)
plain("spanish_months", "Unidad|Mes|Año|Días de paro|Coste (M€)",
      lambda j: [j.unit, ["-", "feb", "mar", "abr", "may", "-", "-", "-", "sept", "oct"][j.start.month - 1], j.start.year, j.days, j.m], but(BY_MONTH, margin=None))
# fmt: on
